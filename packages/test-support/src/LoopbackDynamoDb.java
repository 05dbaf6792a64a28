import java.io.OutputStream;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import software.amazon.dynamodb.services.local.main.ServerRunner;

/** DynamoDB Local has no option for its address and would listen on all. This one also ends with its parent. */
public class LoopbackDynamoDb {
  public static void main(String[] args) throws Exception {
    var local = ServerRunner.createServerFromCommandLineArgs(args);
    var field = local.getClass().getDeclaredField("server");
    field.setAccessible(true);
    ((ServerConnector) ((Server) field.get(local)).getConnectors()[0]).setHost("127.0.0.1");
    local.safeStart();
    System.out.println("listening");
    System.in.transferTo(OutputStream.nullOutputStream());
    System.exit(0);
  }
}

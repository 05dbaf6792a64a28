# The distributed layout on one machine, to try it out:
#   ELIGO_ADMIN_KEY=... docker compose --file infra/compose.yaml up --build
name: eligo

x-eligo: &eligo
  build: { context: .., dockerfile: infra/Dockerfile }
  init: true
  # DynamoDB Local has no health check, so a process that starts before it tries again.
  restart: on-failure
  stop_grace_period: 1m
  depends_on:
    postgres: { condition: service_healthy }
    dynamodb: { condition: service_started }
    redis: { condition: service_started }
  environment:
    ELIGO_ADMIN_KEY: ${ELIGO_ADMIN_KEY:?Eligo needs a key to listen beyond loopback}
    DATABASE_URL: postgres://eligo:eligo@postgres/eligo
    REDIS_URL: redis://redis
    ELIGO_EVENT_STORE: dynamodb
    ELIGO_DYNAMODB_TABLE: eligo-events
    AWS_ENDPOINT_URL: http://dynamodb:8000
    AWS_REGION: eu-west-1
    AWS_ACCESS_KEY_ID: local
    AWS_SECRET_ACCESS_KEY: local
    AWS_EC2_METADATA_DISABLED: "true"

services:
  ingest:
    <<: *eligo
    command: [serve, --host, 0.0.0.0, --role, ingest]
    ports: ["127.0.0.1:7401:7400"]

  query:
    <<: *eligo
    command: [serve, --host, 0.0.0.0, --role, query]
    ports: ["127.0.0.1:7400:7400"]

  # The stores publish no ports.
  postgres:
    image: postgres:18
    shm_size: 1gb
    environment: { POSTGRES_USER: eligo, POSTGRES_PASSWORD: eligo }
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=eligo]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    command: [redis-server, --save, ""]

  dynamodb:
    image: amazon/dynamodb-local:3.3.0
    # A new volume belongs to root.
    user: root
    command: [-jar, DynamoDBLocal.jar, -sharedDb, -dbPath, /data, -disableTelemetry]
    volumes: ["dynamodb:/data"]

volumes:
  postgres:
  dynamodb:

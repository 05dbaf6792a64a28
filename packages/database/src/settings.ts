import type { Db } from "./driver.ts";

/** `read-model-only` is present when a generated panel was loaded without its events. `panel-rule` is projected. */
export type SettingName =
  "panel" | "panel-rule" | "read-model-only" | "loadgen" | "rebuild" | "token-secret" | "upgrade";

export async function readSetting(db: Db, name: SettingName): Promise<string | undefined> {
  return (await db.selectFrom("setting").select("value").where("name", "=", name).executeTakeFirst())?.value;
}

/** `undefined` removes the setting. */
export async function writeSetting(db: Db, name: SettingName, value: string | undefined): Promise<void> {
  if (value === undefined) {
    await db.deleteFrom("setting").where("name", "=", name).execute();
    return;
  }
  await db
    .insertInto("setting")
    .values({ name, value })
    .onConflict((conflict) => conflict.column("name").doUpdateSet({ value }))
    .execute();
}

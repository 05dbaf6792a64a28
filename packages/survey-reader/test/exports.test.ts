import { describe, expect, test } from "vitest";
import { csv, joining, lines, read, readExport, totals } from "./files.ts";

// The files are made up, each in the layout of a real export.

const qualtrics = (importId: string, question: string, cells: string[]) =>
  csv([
    ["ResponseId", "Q1"],
    ["Response ID", question],
    ['{"ImportId":"_recordId"}', `{"ImportId":"${importId}"}`],
    ...cells.map((cell, row) => [`R_${row}`, cell]),
  ]);

test.each([
  ["list-lowercase-option-glued.csv", 10, 1, { Laptop: 6, Camera: 5, "e-reader": 5, Tablet: 2 }],
  ["list-codes-read-as-decimals.csv", 8, 1, { 1: 5, 2: 3, 3: 4 }],
  ["tickbox-redcap-numeric-codes.csv", 6, 1, { 0: 2, 1: 2, 2: 3, 3: 2 }],
  ["tickbox-kobo-select-multiple.csv", 6, 0, { maize: 3, beans: 4, rice: 3 }],
  ["ids-redcap-events-counted-as-people.csv", 3, 2, { Yes: 2, No: 1 }],
  ["ids-unfilled-placeholder.csv", 5, 2, { Yes: 3, No: 2 }],
  ["header-second-row-options-as-person.csv", 6, 4, { oft: 2, nie: 2, selten: 2 }],
  ["header-question-row-as-person.csv", 6, 1, { Bus: 2, Bike: 2, Car: 2 }],
  ["rows-qualtrics-previews-counted.csv", 3, 3, { Yes: 1, No: 2 }],
  ["personal-address-code-skipped.csv", 8, 1, { T: 5, C: 3 }],
  ["redcap-code-zero.csv", 4, 3, { 0: 4 }],
  ["redcap-code-zero.csv", 4, 4, { 0: 3, 1: 1 }],
  ["twin-blocks.csv", 6, 1, { Few: 4, Many: 2 }],
  ["twin-blocks.csv", 6, 4, { Few: 2, Many: 4 }],
  ["averages-below.xlsx", 12, 3, { 1: 3, 2: 3, 3: 2, 4: 2, 5: 2 }],
  ["code-and-text-headers.csv", 4, 2, { Saw: 2, Drill: 2, Plane: 2 }],
  ["slash-lists.csv", 8, 1, { Tea: 5, Coffee: 5, Cocoa: 4 }],
  ["name-columns.csv", 3, 1, {}],
  ["name-columns.csv", 3, 2, {}],
  ["format-zipped-csv.zip", 3, 1, { Nuts: 2, Figs: 1 }],
])("%s has %i participants, and the right totals", async (name, participants, index, expected) => {
  const result = await readExport(name);
  expect([result.participants, totals(result, index)]).toEqual([participants, expected]);
});

test.each([
  ["Qualtrics", "ResponseId,DistributionChannel\nR_1,email"],
  ["REDCap", "record_id,pets___1,pets___2\na,1,0"],
  ["REDCap", "Record ID,Event Name,Complete?\na,Baseline,Complete"],
  ["KoboToolbox", "tea,_id,_uuid,_submission_time\nYes,7,ab12,2024-01-31T10:00:00"],
  ["ODK", "SubmissionDate,tea,KEY\n2024-01-31T10:00:00Z,yes,uuid:1"],
  ["LimeSurvey", "id,submitdate,lastpage,G01Q01\n1,2024-01-31 10:00:00,2,A1"],
  ["LimeSurvey", "id. Response ID,submitdate. Date submitted,lastpage. Last page\n1,2024-01-31 10:00:00,2"],
  ["SoSci Survey", "CASE,QUESTNNR,A001\n17,base,2"],
  ["Mechanical Turk", "WorkerId,Answer.tea\nA1,Yes"],
  ["Microsoft Forms", "ID,Start time,Completion time,Email,Name\n1,,,anonymous,"],
  ["Google Forms", "Timestamp,Tea?\n2024/01/13 10:30:00 PM GMT+1,Yes"],
  ["SurveyMonkey", "Respondent ID,Collector ID,Tea?\n,,Response\n11,5,Yes\n12,5,No"],
  ["Prolific", "Submission id,Participant id,Status\ns1,p1,APPROVED"],
  [undefined, "id,Timestamp,Status,Event Name\na,2024-01-31,1,Fair"],
])("the tool is %s in %j", async (tool, content) => {
  expect((await read(content)).file.tool).toBe(tool);
});

describe("Qualtrics", () => {
  test("previews are left out unless an option keeps them", async () => {
    const name = "rows-qualtrics-previews-counted.csv";
    expect((await readExport(name)).warned).toMatch(/left out \(lines 4, 5\).*keepPreviews/);
    expect((await readExport(name, { keepPreviews: true })).participants).toBe(5);
  });

  test("previews are known by their numbers too, and leaving them out changes no other row's number", async () => {
    const header = ["Status,Q1", "Response Type,Tea?", '"{""ImportId"":""status""}","{""ImportId"":""QID1""}"'];
    const { stored } = await read(lines(...header, "1,Yes", "0,No", "2,Yes", "8,No"));
    expect(stored.map(({ number }) => number)).toEqual([2, 4]);
    await expect(read(lines(...header, "1,Yes"))).rejects.toMatchObject({ hint: /keepPreviews/ });
  });

  test.each([
    ["Offline Survey Preview", "Survey Preview Spam", "Spam", "Imported Spam", "Offline"],
    ["17", "9", "8", "12", "16"],
  ])("%s and %s are left out, and %s and %s are kept with a warning", async (...statuses) => {
    const header = ["Status,Q1", "Response Type,Tea?", '"{""ImportId"":""status""}","{""ImportId"":""QID1""}"'];
    const { participants, warned } = await read(lines(...header, ...statuses.map((status) => `${status},Yes`)));
    expect(participants).toBe(3);
    expect(warned).toMatch(/left out \(lines 4, 5\).*\n.*as spam were kept \(lines 6, 7\)/);
  });

  test("a question that is called Status leaves nobody out", async () => {
    const file = qualtrics("QID1", "Are you married?", ["1", "2"]).replace("Q1", "Status");
    expect((await read(file)).participants).toBe(2);
  });

  test("a comma parts the codes of choices, and is a decimal mark in typed text", async () => {
    expect((await read(qualtrics("QID1", "Birds", ["1,5", "2"]))).answers[0]).toEqual({ birds: [1, 5] });
    expect((await read(qualtrics("QID1_TEXT", "Hours", ["1,5", "2"]))).answers[0]).toEqual({ hours: [1.5] });
  });
});

describe("REDCap", () => {
  test("the rows of a record's events are one participant", async () => {
    const { ids, rows, warned } = await readExport("ids-redcap-events-counted-as-people.csv");
    expect([rows, [...new Set(ids)]]).toEqual([9, ["501", "502", "503"]]);
    expect(warned).toMatch(/REDCap writes a row for each event/);
  });

  test.each([
    ["Study Id,Redcap Event Name,Pulse", "1,a,60", "1,b,61", "1,c,60"],
    ["pulse,redcap_event_name,study_id", "60,a,1", ",b,1", "60,c,1"],
    ["hh,redcap_event_name,pulse", "1,a,60", "1,b,61", "1,c,60"],
  ])("also under the header %s", async (...rows) => {
    expect((await read(lines(...rows))).ids).toEqual(["1", "1", "1"]);
  });

  test("without REDCap's own columns, repeated ids are only pointed out", async () => {
    const { participants, warned } = await read(lines("study_id,pulse", "1,60", "1,61", "2,62", "2,63"));
    expect([participants, warned]).toEqual([
      4,
      expect.stringMatching(/"study_id" is named like an id.*idColumn to #1/),
    ]);
  });

  test("so are its repeated forms, also beside an id that only the first form asks for", async () => {
    const header = "hh,redcap_repeat_instrument,redcap_repeat_instance,participant_id,drug";
    expect((await read(lines(header, "1,,,x,", "1,drugs,1,,Aspirin", "2,,,y,"))).ids).toEqual(["1", "1", "2"]);
  });

  test.each([
    [
      ["pets___0,pets___1", "0,1", "0,0"],
      [{ pets: ["1"] }, {}],
    ],
    [
      ["pets___0,pets___1", "0,1", "0,1"],
      [{ pets: ["1"] }, { pets: ["1"] }],
    ],
    [
      ["agrees___1", "1", "0"],
      [{ "agrees-1": [1] }, { "agrees-1": [0] }],
    ],
    [
      ["pets___1,pets___2", "1,0", "1,1"],
      [{ pets: ["1"] }, { pets: ["1", "2"] }],
    ],
    [
      ["pets___1,pets____1", "1,0", "0,1"],
      [{ pets: ["1"] }, { pets: ["_1"] }],
    ],
    [
      ["Pets (choice=No),Pets (choice=1)", "Checked,Unchecked", "Unchecked,Checked"],
      [{ pets: ["No"] }, { pets: ["1"] }],
    ],
  ])("the checkbox %j", async (rows, expected) => {
    const withIds = rows.map((row, index) => `${index === 0 ? "id" : `p${index}`},${row}`);
    expect((await read(lines(...withIds))).answers).toEqual(expected);
  });
});

describe("KoboToolbox and ODK", () => {
  test("the columns of the options keep a filter each", async () => {
    const { columns, warnings } = await readExport("tickbox-kobo-select-multiple.csv");
    const filterIds = ["farm-crops", "farm-crops-maize", "farm-crops-beans", "farm-crops-rice", undefined];
    expect([columns.map(({ filterId }) => filterId), warnings]).toEqual([filterIds, []]);
  });

  test("an option's label may have spaces", async () => {
    const header = "Crops;Crops/Sweet potato;Crops/Sweet;Crops/Rice;_id";
    const result = await read(lines(header, "Sweet potato Rice;1;0;1;1", "Sweet Rice;0;1;1;2"));
    expect(totals(result, 0)).toEqual({ "Sweet potato": 1, Sweet: 1, Rice: 2 });
  });

  test("the layout is enough, when the tool's own columns have been deleted", async () => {
    const result = await read(lines("id,crops,crops/maize,crops/rice", "a,maize rice,1,1", "b,rice,0,1"));
    expect([totals(result, 1), result.file.tool]).toEqual([{ maize: 1, rice: 2 }, undefined]);
  });

  test("without such columns, the names of options are split and sentences are not", async () => {
    const rows = ["maize rice,it is dry", "maize,dry", "rice,it is wet"].map((row, key) => `2024-01-31,${row},k${key}`);
    const { answers } = await read(lines("SubmissionDate,crops,soil,KEY", ...rows));
    expect(answers[0]).toMatchObject({ crops: ["maize", "rice"], soil: ["it is dry"] });
  });

  test("ODK's KEY is the id, its submitters and devices are skipped, and a rejected row is pointed out", async () => {
    const { ids, columns, warned } = await readExport("odk-central.csv");
    expect(ids.map((id) => id.slice(-2))).toEqual(["a1", "b2", "c3"]);
    const skipped = columns.filter(({ reason }) => reason?.includes("identify")).map(({ header }) => header);
    expect(skipped).toEqual(["SubmitterID", "SubmitterName", "DeviceID"]);
    expect(warned).toMatch(/as rejected were kept \(line 4\)/);
  });

  test("also where another program has tidied the header", async () => {
    const { ids, answers } = await read(lines("Submission Date,Key,Submitter Name,Device Id", "2024-01-31,k,Ann,x1"));
    expect([ids, answers]).toEqual([["k"], [{ "submission-date": ["2024-01-31"] }]]);
  });

  test("a form's own id comes before KEY", async () => {
    expect((await read(lines("SubmissionDate,participant_id,KEY", "2024-01-31,p7,uuid:1"))).ids).toEqual(["p7"]);
  });

  test("names and a place are skipped, in one warning", async () => {
    const { answers, warnings } = await readExport("personal-geopoint-and-names-stored.csv");
    expect(answers[0]).toEqual({ tea: ["Yes"] });
    expect(warnings).toEqual([expect.stringMatching(/^5 columns were skipped.*name_first.*name_last.*home_location/)]);
  });
});

describe("LimeSurvey", () => {
  test.each([
    "id,submitdate,lastpage,token",
    "Response ID,Date submitted,Last page,Access code",
    "id. Response ID,submitdate. Date submitted,lastpage. Last page,token. Token",
  ])("the token is no answer under %s", async (header) => {
    const { ids, columns } = await read(lines(header, "1,2024-01-31,2,aB3dE", "2,2024-02-01,2,fG7hI"));
    expect([ids, columns[3]?.reason]).toEqual([["1", "2"], "access codes identify people"]);
  });

  test("the id is found under its code and text in any place", async () => {
    expect((await read(lines("G1. Tea,id. Response ID", "Yes,4", "No,9"))).ids).toEqual(["4", "9"]);
  });

  test("codes before the texts are in no option, and a grid keeps them in its ids", async () => {
    const { questions } = await readExport("code-and-text-headers.csv");
    expect(questions[1]).toMatchObject({ filterId: "tools-at-home", title: "Tools at home" });
    const grid = "id,G2[SQ001]. Tools at home [Saw],G2[SQ002]. Tools at home [Drill]";
    const { columns, unjoined } = await read(lines(grid, "a,Yes,No", "b,No,Yes"));
    expect([columns[1]?.filterId, unjoined[0]?.question]).toEqual(["g2-sq001-tools-home-saw", "Tools at home"]);
  });
});

describe("SoSci Survey", () => {
  test("CASE is the id, and the author's trials are left out", async () => {
    const { ids, warned, warningIfKnown } = await readExport("sosci-test-runs.tsv");
    expect([ids, warned]).toEqual([["3", "4"], expect.stringMatching(/left out \(lines 2, 3\)/)]);
    expect(warningIfKnown).toMatch(/running numbers/);
  });

  const codes = "CASE;QUESTNNR;MODE;A001";
  const texts = "Interview-Nummer (fortlaufend);Fragebogen, der im Interview verwendet wurde;Interview-Modus;Tee";
  test.each([[[codes, texts]], [[texts]]])("also under the header %j", async (header) => {
    const rows = ["7;base;pretest;1", "9;base;interview;2", "12;base;interview;1"];
    expect((await read(lines(...header, ...rows))).ids).toEqual(["9", "12"]);
  });
});

describe("times with the name of a zone", () => {
  test.each([
    ["date-mturk-kept-as-text.csv", "submit-time", "2024-03-05T09:15:00-08:00"],
    ["date-zone-name-dropped.csv", "timestamp", "2024-01-13T22:30:00-05:00"],
  ])("%s", async (name, filterId, first) => {
    const { answers, columns } = await readExport(name);
    expect([columns[1]?.dataType, answers[0]?.[filterId]]).toEqual(["date", [first]]);
  });
});

describe("columns that only look like one question", () => {
  test.each([
    ["tickbox-qualtrics-hyphen-no-spaces.csv", 1, { Leek: 3, Miso: 2, Pea: 2 }],
    ["tickbox-qualtrics-display-order.csv", 1, { Dinghy: 2, Yacht: 2, Raft: 2 }],
    ["tickbox-limesurvey-yes-no.csv", 1, { Saw: 2, Drill: 2, Level: 2 }],
    ["tickbox-typeform-bare-options.csv", 2, { Radio: 3, Papers: 2, Podcasts: 2 }],
  ])("%s keeps a filter for each, and its warning gives the option that joins them", async (name, index, joined) => {
    const { columns, warned } = await readExport(name);
    expect(new Set(columns.slice(index, index + 3).map(({ filterId }) => filterId)).size).toBe(3);
    const option = JSON.parse(/set the option columns to (\{.*\})/.exec(warned)?.[1] ?? "");
    const result = await readExport(name, { columns: option });
    expect(totals(result, index)).toEqual(joined);
    expect(result.warned).not.toMatch(/tick boxes/);
  });

  test("two runs without a question are joined one after the other, under titles that list their options", async () => {
    const name = "two-bare-blocks.csv";
    const first = joining((await readExport(name)).unjoined.slice(0, 1));
    const second = joining((await readExport(name, { columns: first })).unjoined);
    const { questions } = await readExport(name, { columns: { ...first, ...second } });
    expect(questions.filter(({ multiple }) => multiple).map(({ filterId, title }) => [filterId, title])).toEqual([
      ["options", "Gas, Electric, Induction"],
      ["options-7", "Plane, Ship, Coach"],
    ]);
  });

  test("an offer names a filter that exists only if that asks the same question", async () => {
    const offered = async (name: string, ...titles: [string, string][]) => {
      const filters = titles.map(([filterId, title]) => ({ filterId, inferred: { title } }));
      return (await readExport(name, {}, { filters })).unjoined.map(({ filterId }) => filterId);
    };
    const bare = await offered("two-bare-blocks.csv", ["options", "Radio, Papers"], ["options-3", "Tea, Milk"]);
    expect(bare).toEqual(["options-4", "options-7"]);
    const { filterId = "", question = "" } = (await readExport("tickbox-limesurvey-yes-no.csv")).unjoined[0] ?? {};
    expect(await offered("tickbox-limesurvey-yes-no.csv", [filterId, question])).toEqual([filterId]);
    expect(await offered("tickbox-limesurvey-yes-no.csv", [filterId, "Which bus?"])).toEqual([`${filterId}-2`]);
  });
});

describe("ids", () => {
  test.each([
    "{{%PROLIFIC_PID%}}",
    "$\u007be://Field/id}",
    "[participant_id]",
    "%SURVEY_CODE%",
    "%7B%7B%25PID%25%7D%7D",
  ])("the placeholder %s is no id", async (placeholder) => {
    const { participants, warned } = await read(lines("pid,Tea", `${placeholder},Yes`, `${placeholder},No`, "a,No"));
    expect([participants, warned]).toEqual([3, expect.stringMatching(/placeholder .* on lines 2, 3/)]);
  });

  test("a column of nothing but placeholders gives way to another, and a GUID in braces is an id", async () => {
    const guid = "{0f8fad5b-d9cb-469f-a165-70867728950e}";
    expect((await read(lines("pid,id", `{{PID}},${guid}`))).ids).toEqual([guid]);
  });

  test("running numbers are noticed, unless the column was chosen", async () => {
    const name = "ids-row-numbers-merge-b.csv";
    expect((await readExport(name)).warningIfKnown).toMatch(/running numbers.*makeIds/);
    expect((await readExport(name, { idColumn: "ID" })).warningIfKnown).toBeUndefined();
    expect((await read("id,Tea\n4711,Yes\n90210,No\n")).warningIfKnown).toBeUndefined();
  });
});

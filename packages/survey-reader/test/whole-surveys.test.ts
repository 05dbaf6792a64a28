import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { csv, lines, read } from "./files.ts";
import { testSavedAgain } from "./saved-again.ts";

// Made-up surveys in which many rules meet, as they do in real exports. Each gives its ids and its first answers.

const rank = "Please rank the garden birds in order of how much you like them, with 1 being your favourite.";
const jams = "Which kinds of jam are usually served at your breakfast table? Please select all that apply.";
const other = "Other (please specify)";
const importIds = [
  "startDate",
  "ipAddress",
  "_recordId",
  "recipientEmail",
  "locationLatitude",
  "QID1",
  "QID2",
  "QID3_TEXT",
  "QID4_TEXT",
];

const surveys = {
  "one header row, with bands of age and unanswered questions": {
    bytes: Buffer.from(
      lines(
        "RespondentID,How often do you travel by boat?,Do you have any pets under 5?,Gender,Age",
        "4471100201,Once a year or less,No,Female,18-29",
        "4471099873,Never,,,",
        "4471098012,Never,Yes,Male,> 60",
      ),
    ),
    ids: ["4471100201", "4471099873", "4471098012"],
    answers: [
      {
        "how-often-travel-by-boat": ["Once a year or less"],
        "pets-under-5": ["No"],
        gender: ["Female"],
        "age-2": ["18-29"],
      },
      { "how-often-travel-by-boat": ["Never"] },
    ],
  },
  "two header rows, with tick boxes, a grid and a byte that is not UTF-8": {
    bytes: iconv.encode(
      csv([
        [
          "RespondentID",
          "Do you feed birds?æ",
          "Which birds have you seen? Please select all that apply.",
          "",
          rank,
          "",
        ],
        ["", "Response", "Great  Tit", "Wren", "Great  Tit", "Wren"],
        ["3290000017", "Yes", "Great  Tit", "Wren", "2", "1"],
        ["3290000412", "No", "", "", "", ""],
        ["3290000955", "Yes", "", "Wren", "1", "2"],
      ]),
      "windows-1252",
    ),
    ids: ["3290000017", "3290000412", "3290000955"],
    answers: [
      {
        "feed-birds-ae": ["Yes"],
        "birds-seen": ["Great Tit", "Wren"],
        "rank-garden-birds-order-great-tit": [2],
        "rank-garden-birds-order-wren": [1],
      },
      { "feed-birds-ae": ["No"] },
    ],
  },
  "questions and options in one row, with a header that occurs twice": {
    bytes: Buffer.from(
      csv([
        ["RespondentID", `${jams} - Plum`, `${jams} - None`, `${jams} - ${other}`, `${jams} - ${other}`],
        ["4330000091", "Plum", "", other, "Quince, sometimes fig"],
        ["4330000457", "", "None", "", ""],
        ["4330000988", "Plum", "", other, "Rose hip"],
      ]),
    ),
    ids: ["4330000091", "4330000457", "4330000988"],
    answers: [
      {
        "kinds-jam-usually-served-breakfast-table": ["Plum", other],
        "kinds-jam-usually-served-other": ["Quince, sometimes fig"],
      },
      { "kinds-jam-usually-served-breakfast-table": ["None"] },
    ],
  },
  "Qualtrics, with personal columns, a list, and text that looks like a formula": {
    bytes: Buffer.from(
      csv([
        ["StartDate", "IPAddress", "ResponseId", "RecipientEmail", "LocationLatitude", "Q1", "Q2", "Q3", "Q4"],
        [
          "Start Date",
          "IP Address",
          "Response ID",
          "Recipient Email",
          "Location Latitude",
          "Do you swim?",
          "Which fruits do you grow? - Selected Choice",
          "How many trees?",
          "Anything else?",
        ],
        importIds.map((id) => `{"ImportId":"${id}"}`),
        [
          "2024-05-01 09:00:00",
          "192.0.2.7",
          "R_a1",
          "a@example.org",
          "51.5012",
          "Yes",
          "Fig,Plum",
          "10",
          "No, that is all",
        ],
        ["2024-05-02 09:00:00", "192.0.2.8", "R_b2", "b@example.org", "48.1371", "No", "Plum", "9.5", "=2+2"],
      ]),
    ),
    ids: ["R_a1", "R_b2"],
    answers: [
      {
        "start-date": ["2024-05-01 09:00:00"],
        swim: ["Yes"],
        "fruits-grow": ["Fig", "Plum"],
        "how-many-trees": [10],
        "anything-else": ["No, that is all"],
      },
      {
        "start-date": ["2024-05-02 09:00:00"],
        swim: ["No"],
        "fruits-grow": ["Plum"],
        "how-many-trees": [9.5],
        "anything-else": ["=2+2"],
      },
    ],
  },
  "Prolific, with withheld answers and a comma inside a country": {
    bytes: Buffer.from(
      csv([
        ["Submission id", "Participant id", "Status", "Age", "Fluent languages", "Country of birth"],
        ["s1", "5e1000000000000000000001", "APPROVED", "34", "Dutch, Welsh", "Moldova, Republic of"],
        ["s2", "600000000000000000000002", "RETURNED", "CONSENT_REVOKED", "CONSENT_REVOKED", "DATA_EXPIRED"],
        ["s3", "5f3000000000000000000003", "APPROVED", "51", "Welsh", "Chile"],
      ]),
    ),
    ids: ["5e1000000000000000000001", "600000000000000000000002", "5f3000000000000000000003"],
    answers: [
      {
        "submission-id": ["s1"],
        status: ["APPROVED"],
        age: [34],
        "fluent-languages": ["Dutch", "Welsh"],
        "country-of-birth": ["Moldova, Republic of"],
      },
      { "submission-id": ["s2"], status: ["RETURNED"] },
    ],
  },
  "a German spreadsheet, with a title, decimal commas, the day first and leading zeros": {
    bytes: iconv.encode(
      lines(
        "Gärtnerumfrage;;;",
        ";;;",
        "Teilnehmer;Fläche (ha);Geburtsdatum;PLZ",
        "001;1,25;04.03.1990;04109",
        ";;;",
        "002;0,5;28.11.1975;50667",
      ),
      "windows-1252",
    ),
    ids: ["001", "002"],
    answers: [
      { "flache-ha": [1.25], geburtsdatum: ["1990-03-04"], plz: ["04109"] },
      { "flache-ha": [0.5], geburtsdatum: ["1975-11-28"], plz: ["50667"] },
    ],
  },
};

describe.each(Object.entries(surveys))("%s", (_, { bytes, ids, answers }) => {
  test("gives its answers", async () => {
    const result = await read(bytes);
    expect([result.ids, result.answers.slice(0, 2)]).toEqual([ids, answers]);
  });

  testSavedAgain(() => bytes);
});

export const markup = '<img src="x" onerror="document.title=1"><b>Fish</b>';

/** An invented survey. Tests work out their expected counts from these rows. */
export const people = Array.from({ length: 120 }, (_, n) => ({
  id: `r${100 + n}`,
  age: 18 + ((n * 7) % 50),
  country: ["Spain", "Kenya", "Japan", "Spain", "Chile"][n % 5],
  pet: n === 0 ? markup : ["Cat", "Dog", "Rabbit"][n % 3],
  room: 10 + (n % 4),
}));

const lines = people.map((person) =>
  Object.values(person)
    .map((cell) => `"${String(cell).replaceAll('"', '""')}"`)
    .join(","),
);

export const surveyFile = {
  name: "pets.csv",
  mimeType: "text/csv",
  buffer: Buffer.from(["Respondent ID,Age,Country,Q3,Room", ...lines].join("\n")),
};

export const grid = "Please tell us how you feel about each of the following ways to get to work.";
export const incomes = ["Under $9,000", "$9,000 - $24,999", "$25,000 - $99,999", "$100,000+"];

const yesIf = (holds) => (holds ? "Yes" : "No");
const secondWave = Array.from({ length: 40 }, (_, n) => [
  // The first ten took the first survey too.
  n < 10 ? people[n].id : `w${n}`,
  ["Good", "Bad"][n % 2],
  ["Good", "Bad", "Bad"][n % 3],
  incomes[[2, 2, 0, 3, 2, 1, 3, 2][n % 8]],
  yesIf(n % 2 === 0),
  yesIf(n % 5 === 0),
  `${n % 2 ? "North" : "South"} ${"ABCDEFGHIJ"[Math.floor(n / 2) % 10]}`,
  `person${n}@example.org`,
]);
const questions = [
  "Participant id",
  `${grid} - Bus`,
  `${grid} - Bicycle`,
  "Income",
  "Tools at home [Saw]",
  "Tools at home [Drill]",
  "District",
  "Contact",
];

/** Codes above questions, with a grid, bands, and tick boxes that could also be a grid. */
export const secondFile = {
  name: "commuting.csv",
  mimeType: "text/csv",
  buffer: Buffer.from(
    [["ResponseId", "Q1_1", "Q1_2", "Q2", "Q3_1", "Q3_2", "Q4", "Q5"], questions, ...secondWave]
      .map((row) => `"${row.join('","')}"`)
      .join("\n"),
  ),
};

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

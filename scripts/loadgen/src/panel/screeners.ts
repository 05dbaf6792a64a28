import type { Day } from "@eligo/schema";
import { countries, languages } from "./countries.ts";
import { anyOf, ask, dates, numbers, oneOf, type QuestionDraft, ranked, yesNo } from "./question-drafts.ts";

/** The questions that researchers use most, the most answered first. */
// biome-ignore format: one question a line
export function screeners(today: Day): QuestionDraft[] {
  const adultBirth = today - Math.ceil(18 * 365.25);
  return [
    ask("Date of birth", "When were you born?", dates(adultBirth, 62), ["age", 1]),
    ask("Current country of residence", "In which country do you live now?", countries(), ["home", 1]),
    ask("Sex", "What is your sex, as recorded on official documents?", oneOf({ Female: 53, Male: 46, "Prefer not to say": 1 })),
    ask("First language", "Which language did you learn first?", languages(), ["home", 0.85]),
    ask("Nationality", "Of which country are you a national?", countries(), ["home", 0.88]),
    ask("Employment status", "Which best describes your work at present?", oneOf({ "Not yet working": 10, "Part-time": 18, Unemployed: 9, "Full-time": 47, "Self-employed": 9, Retired: 7 }), ["age", 0.6]),
    ask("Student status", "Are you a student at present?", yesNo(24), ["age", 0.75]),
    ask("Highest education level", "What is the highest level of education that you have completed?", oneOf({ "No formal qualification": 2, "Secondary school": 27, "Technical college": 14, "Undergraduate degree": 38, "Graduate degree": 16, Doctorate: 3 }), ["means", 0.6]),
    ask("Handedness", "Which hand do you write with?", oneOf({ Right: 87, Left: 11, Ambidextrous: 2 })),
    ask("Fluent languages", "Which languages do you speak fluently?", { ...languages(), kind: "multi-select" }, ["home", 0.95]),
    ask("Devices", "Which devices can you use to take part in a study?", anyOf("Phone, Laptop, Desktop, Tablet, Games console, Smart watch, VR headset")),
    ask("Gender identity", "How do you describe your gender?", oneOf({ Woman: 51, Man: 45, "Non-binary": 3, "Prefer not to say": 1 })),
    ask("Ethnicity", "Which ethnic group do you belong to?", oneOf({ White: 64, Black: 14, Asian: 11, Mixed: 7, Other: 4 })),
    ask("Relationship status", "What is your relationship status?", oneOf({ Single: 35, "In a relationship": 27, Married: 30, Divorced: 6, Widowed: 2 }), ["age", 0.55]),
    ask("Household income", "What does your household earn in a year, in thousands of US dollars?", numbers(5, 40, 250), ["means", 0.8]),
    ask("Number of children", "How many children do you have?", numbers(0, 0, 5), ["age", 0.6]),
    ask("Normal vision", "Is your vision normal, or corrected to normal?", yesNo(93)),
    ask("Smoking status", "Do you smoke tobacco?", oneOf({ "Never smoked": 62, "Former smoker": 21, Occasionally: 7, Daily: 10 }), ["health", 0.6]),
    ask("Political spectrum", "Where do you place yourself politically?", oneOf({ Left: 20, "Centre-left": 28, Centre: 27, "Centre-right": 17, Right: 8 }), ["outlook", 0.8]),
    ask("Driving licence", "Do you hold a full driving licence?", yesNo(72)),
    ask("Religious affiliation", "What is your religion, if any?", oneOf({ "No religion": 46, Buddhist: 2, Jewish: 2, Hindu: 3, Muslim: 5, Christian: 38, Other: 4 }), ["outlook", 0.3]),
    ask("Diet", "Which diet do you follow?", oneOf({ Vegan: 3, Vegetarian: 7, Pescatarian: 4, Flexitarian: 14, "No restrictions": 72 }), ["outlook", 0.3]),
    ask("Webcam", "Do you have a webcam that you are willing to use in a study?", yesNo(68)),
    ask("Hours of sleep", "How many hours do you sleep on a usual night?", numbers(3, 7, 11)),
    ask("Social media", "Which of these do you use at least once a month?", anyOf("YouTube, Instagram, Facebook, TikTok, Reddit, LinkedIn, Snapchat, Pinterest, Mastodon")),
    ask("Area type", "What kind of place do you live in?", oneOf({ City: 42, Suburb: 27, Town: 19, Countryside: 12 })),
    ask("Hearing difficulties", "Do you have any loss of hearing?", oneOf({ No: 92, Yes: 8 }), ["age", 0.4]),
    ask("Industry", "In which sector do you work?", ranked("choice", "Health care, Education, Information technology, Retail, Finance, Government, Manufacturing, Hospitality, Construction, Transport, Arts, Agriculture".split(", "), 0.6)),
    ask("Housing", "Do you own or rent your home?", oneOf({ "Live with family": 19, Rent: 38, "Own with a mortgage": 28, "Own outright": 15 }), ["age", 0.6]),
    ask("Weekly exercise hours", "For how many hours do you exercise in a usual week?", numbers(0, 2, 20)),
    ask("Pets", "Which animals do you keep?", anyOf("Dog, Cat, Fish, Bird, Rabbit, Reptile, Horse")),
    ask("Alcohol units a week", "How many units of alcohol do you drink in a usual week?", numbers(0, 0, 40), ["health", 0.5]),
    ask("Long-term conditions", "With which long-term conditions have you been diagnosed?", anyOf("None, Anxiety, Depression, Asthma, Migraine, High blood pressure, Diabetes, Arthritis, Epilepsy"), ["health", 0.5]),
    ask("Height", "How tall are you, in centimetres?", numbers(145, 170, 205)),
    ask("Remote work", "How often do you work from home?", oneOf({ Never: 44, Sometimes: 35, Always: 21 }), ["means", 0.4]),
    ask("Colour blindness", "Do you have difficulty telling colours apart?", yesNo(4)),
    ask("Programming experience", "Can you write computer programs?", yesNo(27)),
    ask("Last moved home", "When did you move into your present home?", dates(today, 20), ["age", 0.5]),
    ask("Dyslexia", "Have you been diagnosed with dyslexia?", yesNo(7)),
    ask("Voted in last election", "Did you vote in your country's last national election?", yesNo(71)),
    ask("Musical training years", "For how many years have you had music lessons?", numbers(0, 0, 20)),
    ask("About you", "In a sentence, what do you do, and how do you spend your free time?", ranked("text", selfDescriptions(), 0.4)),
  ];
}

function selfDescriptions(): string[] {
  const jobs =
    "nurse, teacher, developer, student, driver, chef, carer, designer, researcher, plumber, librarian, farmer";
  const pastimes =
    "running, baking bread, reading novels, playing chess, gardening, hiking, painting, singing, cycling";
  const when = ["at weekends", "after work", "with my family", "whenever I can"];
  return pastimes
    .split(", ")
    .flatMap((pastime) =>
      jobs.split(", ").flatMap((job) => when.map((time) => `I am a ${job} and enjoy ${pastime} ${time}.`)),
    );
}

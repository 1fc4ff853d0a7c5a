// Elements, words and numbers. Text enters the page only as text nodes, never as markup.

const find = (selector, root = document) => root.querySelector(selector);
const findAll = (selector, root = document) => [...root.querySelectorAll(selector)];
const language = () => document.documentElement.lang;
const sum = (values) => values.reduce((total, value) => total + value, 0);

function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Both languages at once. The style sheet hides one.
function say(en, ja) {
  const both = [element("span", { lang: "en" }, en), element("span", { lang: "ja" }, ja)];
  return element("span", {}, ...both);
}

const sayText = (text) => say(text.en, text.ja);

const numberFormats = [0, 1].map(
  (places) =>
    new Intl.NumberFormat("en-US", {
      minimumFractionDigits: places,
      maximumFractionDigits: places,
    }),
);

// Halves go to the even number, as in Python, so that the page agrees with the other outputs.
function roundEven(value) {
  return value % 1 === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

function digits(value, decimals = 0) {
  return numberFormats[decimals].format(decimals ? value : roundEven(value)).replace("-", "−");
}

const LARGE_UNITS = {
  en: [
    [1e12, " trillion"],
    [1e9, " billion"],
    [1e6, " million"],
  ],
  ja: [
    [1e12, "兆"],
    [1e8, "億"],
    [1e4, "万"],
  ],
};

// Three significant figures, which is more than an estimate can claim.
function rough(value, tongue) {
  const rounded = value < 1000 ? roundEven(value) : Number(value.toPrecision(3));
  const [size, unit] = LARGE_UNITS[tongue].find(([least]) => rounded >= least) ?? [1, ""];
  return (rounded / size).toLocaleString("en-US") + unit;
}

const roughDishes = (count) => ({ en: rough(count, "en"), ja: `${rough(count, "ja")}台` });
const roughYen = (yen) => ({ en: `¥${rough(yen, "en")}`, ja: `${rough(yen, "ja")}円` });

function distance(metres) {
  return metres < 995 ? `${Number(metres.toPrecision(2))} m` : `${digits(metres / 1000, 1)} km`;
}

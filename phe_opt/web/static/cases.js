// What this tab holds: a case for each mode, the units and the pinned answer. It survives a reload.

const KEY = "phe-opt";
const ORIGINS = {
  "design to rate": "Started from the pack just designed.",
  "design to check": "Started from the pack just designed. Type the vendor's figures over it.",
  "check to rate": "Started from a stand-in for the quoted unit.",
};
const SOURCES = { design: "the design", rate: "the rated plate", check: "the quote" };

// `offers` has, for each mode, the start that the latest answer of another mode offers it.
export const state = { mode: "design", units: "si", cases: {}, offers: {}, pinned: null, ...restored() };
const { offers } = state;

// typed, settings and ofDuties are changes that the server has yet to write into the text.
function newCase(text, { settings = {}, isOwn = true } = {}) {
  return { text, typed: {}, settings, ofDuties: {}, isOwn };
}

export const currentCase = () => state.cases[state.mode];

export function open(mode, text) {
  state.mode = mode;
  state.cases[mode] = newCase(text);
  delete offers[mode];
  withdrawOffers();
}

export function startAfresh(text) {
  state.cases = {};
  open("design", text);
}

export function withdrawOffers() {
  for (const [mode, offer] of Object.entries(offers)) if (offer.from === state.mode) delete offers[mode];
}

export function takeOffers(answer) {
  for (const [mode, settings] of Object.entries(answer.starts)) {
    offers[mode] = { from: state.mode, text: answer.snapshot.text, settings };
  }
}

// A case that the user has edited or opened is never replaced unasked.
export function switchTo(mode) {
  const left = currentCase();
  state.mode = mode;
  if (currentCase()?.isOwn) return;
  if (offers[mode]) startFromOffer();
  else state.cases[mode] = { ...structuredClone(left), isOwn: false, from: null };
}

export function startFromOffer() {
  const { from, text, settings } = offers[state.mode];
  // A design is the source of the other modes, so it must not follow them in turn.
  state.cases[state.mode] = { ...newCase(text, { settings, isOwn: state.mode === "design" }), from };
  if (state.mode === "design") delete offers.design;
  withdrawOffers();
}

// Where the case on show came from, and the start that could take its place.
export function origin() {
  const { isOwn, from } = currentCase();
  const offer = offers[state.mode];
  if (!isOwn) return from ? { text: ORIGINS[`${from} to ${state.mode}`] } : null;
  return offer ? { text: "Each mode keeps its own case.", action: `Start from ${SOURCES[offer.from]}` } : null;
}

export function remember() {
  try {
    sessionStorage.setItem(KEY, JSON.stringify(state));
  } catch {
    // Storage is full or turned off. Only a reload would miss it.
  }
}

function restored() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY));
  } catch {
    return null;
  }
}

// The allocation that this page shows. Every request about it names it.

import { html, range, searchable } from "../../report/assets/widgets.js";
import { request } from "./server.js";

/** @import {Cast, Result, Side} from "./types.js" */

const [MOST_DETAILS, LONGEST_DETAIL, LONGEST_HEADER] = [3, 60, 24];

/** @param {string} text @param {number} most */
const cut = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

// One side's names and details.
export class Agents {
  /** @param {Side} side */
  constructor(side) {
    this.side = side;
    this.all = range(side.names.length);
    this.keys = this.all.map((at) => searchable([side.names[at], ...side.details[at]].join("\n")));
    // Where names are codes, the first column that is no address says who they are.
    const isCoded = side.names.every((name) => /\d/.test(name));
    const isWords = (/** @type {number} */ at) =>
      side.details.slice(0, 20).every((row) => /\p{L}/u.test(row[at]) && !row[at].includes("@"));
    this.titled = isCoded ? range(side.identifying).find(isWords) : undefined;
  }

  /** @param {number} agent */
  name(agent) {
    const title = this.titled === undefined ? "" : this.side.details[agent][this.titled];
    return title ? `${this.side.names[agent]} ${title}` : this.side.names[agent];
  }

  /** Those that may be handed out, unless `all` are wanted. @param {number} agent */
  details(agent, all = false) {
    const { details, titles, identifying, shared } = this.side;
    return details[agent].flatMap((text, at) => {
      if (!text || at === this.titled || (at >= shared && !all)) return [];
      return at < identifying ? text : `${cut(titles[at], LONGEST_HEADER)}: ${text}`;
    });
  }

  /** A name, with its first few details beneath. @param {number} agent */
  cell(agent) {
    const details = this.details(agent, true);
    const short = details.slice(0, MOST_DETAILS).map((each) => cut(each, LONGEST_DETAIL));
    return [this.name(agent), html("small", { title: details.join("\n") }, short.join(" · "))];
  }
}

export class Shown {
  /** @param {string} name @param {Agents[]} sides @param {Cast} cast @param {Result} result */
  constructor(name, sides, cast, result) {
    this.name = name;
    this.sides = sides;
    this.lefts = sides[0];
    this.rights = sides[1];
    this.rosterBy = cast.rosterBy;
    this.result = result;
    this.left = result.pairs[0];
    this.right = result.pairs[1];
    this.choice = result.pairs[2];
    /** @type {number[][][]} For each side and agent, its pairs */
    this.held = sides.map(({ all }) => all.map(() => []));
    this.left.forEach((agent, pair) => {
      this.held[0][agent].push(pair);
      this.held[1][this.right[pair]].push(pair);
    });
    this.withdrawn = new Set(result.withdrawn);
    this.cancelled = new Set(result.cancelled);
    this.unplaced = this.lefts.all.filter(
      (at) => !this.held[0][at].length && !this.withdrawn.has(at),
    );
    this.origins = new Map(
      result.origins.map(([left, right, words]) => [`${left} ${right}`, words]),
    );
  }

  /** @param {string} what @param {object} body */
  ask(what, body, doing = "Working") {
    return request(`allocation/${this.name}/${what}`, { body, doing });
  }

  /** Which choice a pair is, and how it came about if the lists did not decide. @param {number} pair */
  note(pair) {
    const origin = this.origins.size && this.origins.get(`${this.left[pair]} ${this.right[pair]}`);
    const words = this.result.choiceWords[this.choice[pair]];
    return origin ? `${words}, ${origin}` : words;
  }

  /** @param {number} agent */
  absence(agent) {
    return this.withdrawn.has(agent)
      ? "Withdrawn"
      : this.result.places.length
        ? "Not placed"
        : "Not paired";
  }

  /**
   * Whether any column of each agent has one of the texts between commas.
   * A left agent's columns include which choice they got.
   * @param {string} query
   */
  matches(query) {
    const terms = query.split(",").map(searchable).filter(Boolean);
    const has = (/** @type {string} */ key) =>
      !terms.length || terms.some((term) => key.includes(term));
    const [lefts, rights] = this.sides.map(({ keys }) => keys.map(has));
    const outcome = (/** @type {string} */ words) =>
      terms.some((term) =>
        words
          .toLowerCase()
          .split(", ")
          .some((each) => each.startsWith(term) && term.length > 2),
      );
    const known = new Map();
    for (const agent of terms.length ? this.lefts.all : []) {
      const [pair] = this.held[0][agent];
      const words = pair === undefined ? this.absence(agent) : this.note(pair);
      if (!known.has(words)) known.set(words, outcome(words));
      lefts[agent] ||= known.get(words);
    }
    return [lefts, rights];
  }

  /** The agents of a side who match, or who have a partner who does. @param {boolean[][]} found @param {number} side */
  among(found, side) {
    const partner = side ? this.left : this.right;
    return this.sides[side].all.filter(
      (at) => found[side][at] || this.held[side][at].some((pair) => found[1 - side][partner[pair]]),
    );
  }
}

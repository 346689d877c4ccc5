// What the server sends. `state.py` and `results.py` make these, and word all that they say.

/**
 * @typedef {"files" | "check" | "choose" | "results"} Step
 * @typedef {[string, string][]} Figures
 * @typedef {{count: number, rows: string[][]}} Rows
 * @typedef {Record<"capacities" | "minimums", Record<string, number>>} Numbers
 */

/**
 * @typedef {object} State
 * @property {number} version
 * @property {Step} step
 * @property {Step[]} openSteps
 * @property {[string, number, number, number] | null} progress What, done, total, and seconds
 * @property {string | null} error
 * @property {Upload[]} files
 * @property {Record<string, string>} parts
 * @property {Record<string, string>} sheetParts
 * @property {number} mostBytes
 * @property {boolean} isPublished
 * @property {boolean} needsRightSide
 * @property {string[]} history
 * @property {Reading | null} reading
 * @property {Facts | null} facts
 * @property {Choice | null} choice
 * @property {{name: string, title: string, moves: string} | null} allocation
 * @property {string[]} edits
 */

/** @typedef {{name: string, part: string, unused: boolean, is: string, fault: string, sheets: string[][]}} Upload */

/**
 * @typedef {object} Reading
 * @property {number} number
 * @property {string[] | null} nouns
 * @property {[string, string][]} corrections
 * @property {Sheet[]} sheets
 * @property {Question[]} questions
 * @property {Ledger[]} ledger
 * @property {string[]} warnings
 */

/**
 * @typedef {object} Sheet
 * @property {string} role
 * @property {string} title
 * @property {string} noun
 * @property {string} file
 * @property {string | null} sheet
 * @property {boolean} turned
 * @property {string | null} layout
 * @property {string | null} values
 * @property {string[]} words
 * @property {boolean} mayReshape
 * @property {[number, number]} size
 */

/**
 * @typedef {{line: number, words: string, kind: string}} Label
 * @typedef {{rows: Label[], columns: Label[], cells: string[][], pages: number[], asked: number[][]}} Cells
 * @typedef {{message: string, text: string | null, candidates: string[]}} Problem
 * @typedef {{asks: string, problems: Problem[], more: number, answers: [string, string][]}} Question
 * @typedef {{line: number | null, isRow: boolean, header: string, isAssumed: boolean, says: string, examples: string[]}} Entry
 * @typedef {{file: string, sheet: string | null, table: string | null, entries: Entry[], more: number}} Ledger
 */

/**
 * @typedef {object} Facts
 * @property {string[]} nouns
 * @property {string[]} plurals
 * @property {string} title
 * @property {string[]} readBack
 * @property {string} aside
 * @property {string[]} cautions
 * @property {string[]} rules
 * @property {string[]} notes
 * @property {boolean} hasTies
 * @property {boolean} [rightRanks]
 * @property {boolean} [isGroup]
 * @property {Rows & {gone: string[], come: string[]}} [differences]
 */

/**
 * @typedef {object} Choice
 * @property {string} seed
 * @property {boolean} seedIsFresh
 * @property {Numbers} changes
 * @property {boolean} fill
 * @property {boolean} even
 * @property {Card[]} cards
 * @property {string} refusal
 * @property {boolean} isComplete
 * @property {number | null} picked
 * @property {Rows | null} moves
 * @property {string[]} costs
 */

/**
 * @typedef {object} Card
 * @property {number[]} numbers Of the options that it stands for
 * @property {string} title
 * @property {string} why
 * @property {string} about
 * @property {boolean} [failed]
 * @property {Figures} figures
 * @property {[string, number][]} bars
 * @property {string[]} givesUp
 */

/**
 * @typedef {object} Side
 * @property {string[]} names
 * @property {string[]} titles Of the details. The first say who someone is, and the last are private
 * @property {number} identifying
 * @property {number} shared
 * @property {string[][]} details
 */

/** @typedef {{sides: Side[], rosterBy: string[]}} Cast */

/**
 * @typedef {object} Result
 * @property {Figures} figures
 * @property {string[]} caveats
 * @property {[string, string][]} account
 * @property {number[][]} pairs
 * @property {Record<number, string>} choiceWords
 * @property {[number, number, string][]} origins
 * @property {number[]} withdrawn
 * @property {number[]} cancelled
 * @property {[number, number, number][]} places The most, the fewest, and those really free
 * @property {(string | null)[][] | null} changes
 * @property {string} changesInWords
 * @property {boolean} hasReport
 */

/**
 * @typedef {object} Proposal
 * @property {string} name
 * @property {string} says
 * @property {number} count
 * @property {[number, string, string][]} rows
 * @property {[number, string][]} complaints
 * @property {string[]} caveats
 */

/** @typedef {{text: string, about: [string, string][]}} Letter */

export {};

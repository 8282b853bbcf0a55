/* Where the boxes of a flame graph go. Their number is bounded, whatever the size of the report. */

const NARROWEST_BOX = 1 / 200;
const MOST_FLAME_ROWS = 32;

/**
 * @typedef {object} Box
 * @property {Call} call
 * @property {number} left As a share of the graph.
 * @property {number} width
 * @property {boolean} isRest It stands for all the calls that are too narrow for a box.
 */

/**
 * Several times as fast as flatMap.
 * @param {Call[]} calls
 */
function sitesOf(calls) {
    const sites = [];
    for (const call of calls)
        for (const site of call.sites)
            sites.push(site);
    return sites;
}

/** @param {Box} box @param {Measure} measure @returns {Box[]} */
function boxesUnder({call, left, width, isRest}, measure) {
    const scale = width / (call.bytes[measure] ?? 0);
    /** @param {Call} child */
    const widthOf = child => scale * (child.bytes[measure] ?? 0);
    const children = isRest ? [] : call.children;
    const calls = ranked(children.filter(child => widthOf(child) >= NARROWEST_BOX), widthOf);
    const narrow = children.filter(child => widthOf(child) > 0 && widthOf(child) < NARROWEST_BOX);
    const rest = narrow.length > 0 && new Call(counted(narrow.length, 'smaller function'),
                                               sitesOf(narrow), call.end, call);
    return calls.concat(rest || []).map(child => {
        const box = {call: child, left, width: widthOf(child), isRest: child === rest};
        left += box.width;
        return box;
    });
}

/**
 * The rows from `top` down.
 * @param {Call} top @param {Measure} measure
 */
function flameRows(top, measure) {
    const rows = [];
    let row = [{call: top, left: 0, width: 1, isRest: false}];
    while (row.length > 0 && rows.length < MOST_FLAME_ROWS) {
        rows.push(row);
        row = row.flatMap(box => boxesUnder(box, measure));
    }
    return rows;
}

/**
 * The box of a row that is nearest to a point across it.
 * @param {Box[]} row @param {number} x
 */
function boxNear(row, x) {
    /** @param {Box} box */
    const distance = ({left, width}) => Math.max(left - x, x - left - width, 0);
    return row.reduce((best, box) => distance(box) < distance(best) ? box : best);
}

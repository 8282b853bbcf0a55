/* The report, and its sites as of one moment. */

/** @type {PageData} */
const data = JSON.parse(part('#data').textContent ?? '');
const report = data.report;

const UNEXPLAINED = '(blocks that no sample explains)';
const CALLERS_SHOWN = 3;

/** Each distinct frame. Stacks are lists of indexes into this, innermost first. */
const places = data.places.map(([func, at]) => ({name: func || at, location: func && at}));

/** @param {PackedSite} packed @param {View} view */
function unpackSite([frames, latest, peak, use, leaks], view) {
    const {live, hot, cold} = heatFrom(view === 'peak' ? peak : latest);
    const [allocated, samples, probedPages, placement, idleSeconds, leaked, utilisation, remote,
           history, touches] = use;
    const [leakId, lost, direct, directBlocks, indirectBlocks, reclaimed, growingCold,
           lostThrough] = leaks;
    return {
        frames,
        live,
        hot,
        cold,
        allocated,
        samples,
        probedPages,
        placement,
        idleSeconds,
        utilisation,
        remote,
        history,
        touches,
        leakId,
        direct,
        reclaimed,
        growingCold,
        lostThrough,
        leaked: lost ?? leaked,
        lostBlocks: plus(directBlocks, indirectBlocks),
    };
}

/** @typedef {ReturnType<typeof unpackSite>} Site */

/**
 * What the sections are drawn from.
 * @typedef {object} Moment
 * @property {View} view
 * @property {Site[]} sites
 * @property {Call} calls The tree that starts at the allocating functions.
 * @property {(sites: Site[], label: string) => void} listSites Takes the reader to their table.
 */

/** @param {Stack} stack */
function stackName({frames}) {
    return places[frames[0]]?.name ?? UNEXPLAINED;
}

/** @param {number} number */
function placeLabel(number) {
    const {name, location} = places[number] ?? {name: UNEXPLAINED};
    return el('span', 'place', el('code', '', name), ' ',
              location && el('span', 'muted', location));
}

/** @param {Stack} stack */
function callersOf({frames}) {
    return frames.slice(1, 1 + CALLERS_SHOWN).map(number => `← ${places[number].name}`).join(' ');
}

/**
 * Two lines: the stack's own frame, and its first callers.
 * @param {Stack} stack
 */
function stackLabel(stack, beforeCallers = '') {
    return el('span', 'stack', placeLabel(stack.frames[0]),
              el('span', 'callers', beforeCallers, callersOf(stack)));
}

/**
 * What a search looks through, for each place. Made by the first one.
 * @type {string[]|undefined}
 */
let searchedTexts;

/**
 * Whether each place matches.
 * @param {string} query In lower case.
 */
function placesMatching(query) {
    searchedTexts ??= places.map(({name, location}) => `${name} ${location}`.toLowerCase());
    return searchedTexts.map(text => text.includes(query));
}

/** @param {string} query In lower case. @returns {(stack: Stack) => boolean} */
function stackMatcher(query) {
    const matches = placesMatching(query);
    return ({frames}) => frames.some(number => matches[number]);
}

/* Live bytes by temperature, and how they are painted. Cold is dark and hot is light in both
 * themes, and what is neither has a pattern, so no meaning rests on hue. */

/** @typedef {{live: Figure, hot: Figure, cold: Figure, frozen?: Figure}} Heat */
/** @typedef {'hot'|'cold'|'unjudged'|'frozen'} Band Also the class that paints it. */

/** @type {Record<Band, string>} */
const BAND_NAMES = {
    cold: 'Cold',
    hot: 'Hot',
    unjudged: 'No verdict',
    frozen: 'Frozen'
};
const SHADES = ['cold', 'cool', 'mild', 'warm', 'hot'];
const VERDICT_SHARE = 0.8;

/**
 * Live bytes that are neither hot nor cold were not measured.
 * @param {PackedHeat} packed @returns {Heat}
 */
function heatFrom([live, hot, cold]) {
    return live && !hot && !cold ? {live, hot: null, cold: null} : {live, hot, cold};
}

/** @param {Temperatures|null|undefined} figures */
function heatOf(figures) {
    return heatFrom([figures?.live_bytes, figures?.hot_bytes, figures?.cold_bytes]);
}

/**
 * malloc's heap and the managed one.
 * @param {Heat} a @param {Heat} b @param {Figure} frozen @returns {Heat}
 */
function bothHeaps(a, b, frozen) {
    const {live, hot, cold} =
        heatFrom([plus(a.live, b.live), plus(a.hot, b.hot), plus(a.cold, b.cold)]);
    return {live, hot, cold, frozen};
}

/** @param {Heat} heat @returns {Record<Band, Figure>} */
function bandsOf({live, hot, cold, frozen}) {
    const rest = (live ?? 0) - (hot ?? 0) - (cold ?? 0);
    /* Estimates are rounded, and leave crumbs. */
    return {cold, hot, unjudged: rest > (live ?? 0) / 1000 ? rest : 0, frozen};
}

/** @param {Heat} heat */
function bandList(heat) {
    return /** @type {[Band, Figure][]} */ (Object.entries(bandsOf(heat)));
}

/** @param {Heat} heat */
function hotShare({hot, cold}) {
    return shareOf(hot ?? 0, plus(hot, cold));
}

/**
 * The class that paints it in one colour.
 * @param {Heat} heat
 */
function shadeOf(heat) {
    const share = hotShare(heat);
    return share == null ? 'unjudged'
                         : SHADES[clamp(Math.floor(share * SHADES.length), 0, SHADES.length - 1)];
}

/** @param {Heat} heat */
function verdictOf(heat) {
    const share = hotShare(heat);
    if (share == null)
        return heat.live ? NOT_MEASURED : 'freed';
    return share >= VERDICT_SHARE ? 'hot' : 1 - share >= VERDICT_SHARE ? 'cold' : 'mixed';
}

/** @param {string} paint @param {...Child} label */
function swatch(paint, ...label) {
    return el('span', 'swatch', el('i', paint), ...label);
}

/** @param {Heat} heat @param {number} whole The bytes that would fill the bar. */
function heatBar(heat, whole) {
    const pieces = bandList(heat).map(([band, bytes]) =>
                                          !!bytes && placed(el('i', band), {width: bytes / whole}));
    return withAttributes(el('span', 'bar', pieces), {'aria-hidden': true});
}

/** @param {Heat} heat @returns {Fact[]} */
function heatFacts(heat) {
    const {hot, cold, unjudged, frozen} = bandsOf(heat);
    return [
        ['Live', size(heat.live)],
        [BAND_NAMES.hot, size(hot)],
        [BAND_NAMES.cold, size(cold)],
        [BAND_NAMES.unjudged, !!unjudged && cold != null && size(unjudged)],
        [BAND_NAMES.frozen, !!frozen && size(frozen)],
    ];
}

/** @param {...Child} more Further keys. */
function shadeLegend(...more) {
    const scale =
        el('span', 'scale', 'Cold', el('span', '', SHADES.map(shade => el('i', shade))), 'Hot');
    return el('div', 'legend', scale, swatch('unjudged', BAND_NAMES.unjudged), more);
}

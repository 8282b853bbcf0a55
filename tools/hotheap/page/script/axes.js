/* Axes with round numbers. Charts are laid out in shares of their box, so they fit any window. */

/**
 * @param {number} most @param {number} intervals At most. @returns {number[]} From 0 to past
 *     `most`.
 */
function roundTicks(most, intervals) {
    const power = 10 ** Math.floor(Math.log10(most / intervals));
    const step = power * ([1, 2, 5].find(factor => factor * power * intervals >= most) ?? 10);
    return Array.from({length: Math.ceil(most / step) + 1}, (_, i) => +(i * step).toPrecision(12));
}

/** @param {number} seconds The time at its right end, above 0. */
function timeAxis(seconds) {
    const [name, unit] = timeUnit(seconds / 3); /* so that ticks are whole numbers */
    const ticks = roundTicks(seconds / unit, 7).filter(tick => tick * unit <= seconds);
    return el('div', 'time-axis',
              ticks.map(tick => placed(el('span', '', tick ? `${tick} ${name}` : '0'),
                                       {left: tick * unit / seconds})));
}

/**
 * Lines across a chart, and the bytes at its top.
 * @param {number} most
 */
function sizeAxis(most) {
    most = Math.max(most, 1024);
    const power = Math.min(Math.floor(Math.log2(most) / 10), SIZE_UNITS.length - 1);
    const ticks = roundTicks(most / 1024 ** power, 5);
    const last = ticks[ticks.length - 1];
    const lines = ticks.map(
        tick =>
            placed(el('div', 'rule', el('span', '', tick ? `${tick} ${SIZE_UNITS[power]}` : '0')),
                   {bottom: tick / last}));
    return {lines, top: last * 1024 ** power};
}

/**
 * The index of the time that is nearest.
 * @param {number[]} times @param {number} time
 */
function nearest(times, time) {
    return times.reduce(
        (best, each, i) => Math.abs(each - time) < Math.abs(times[best] - time) ? i : best, 0);
}

/**
 * How far across an element the pointer is, from 0 to 1.
 * @param {Element} element @param {PointerEvent} event
 */
function shareAcross(element, event) {
    const {left, width} = element.getBoundingClientRect();
    return (event.clientX - left) / width;
}

/* Memory over time: stacked bands of temperature, the resident set, and pauses underneath. */

/**
 * From the bottom up.
 * @type {Band[]}
 */
const STACKING = ['hot', 'cold', 'unjudged', 'frozen'];
const SVG = 'http://www.w3.org/2000/svg';

/** @param {Point} point */
function heatAt(point) {
    const managed =
        heatFrom([point.managed_live_bytes, point.managed_hot_bytes, point.managed_cold_bytes]);
    return bothHeaps(heatOf(point), managed, point.frozen_bytes);
}

/**
 * Positions are shares of the chart.
 * @param {Band} band @param {number[]} xs @param {number[]} lows @param {number[]} highs
 */
function bandArea(band, xs, lows, highs) {
    /** @param {number[]} ys */
    const edge = ys => ys.map((y, i) => `${100 * xs[i]}% ${100 * (1 - y)}%`);
    const area = el('div', `area ${band}`);
    area.style.clipPath = `polygon(${edge(highs).concat(edge(lows).reverse()).join()})`;
    return area;
}

/**
 * It breaks where there is no figure.
 * @param {number[]} xs @param {Figure[]} ys
 */
function residentLine(xs, ys) {
    const steps =
        ys.map((y, i) => y == null ? '' : `${ys[i - 1] == null ? 'M' : 'L'}${xs[i]} ${1 - y}`);
    const drawing = withAttributes(document.createElementNS(SVG, 'svg'),
                                   {viewBox: '0 0 1 1', preserveAspectRatio: 'none'});
    drawing.append(withAttributes(document.createElementNS(SVG, 'path'), {d: steps.join('')}));
    return drawing;
}

/** @param {Point[]} points @param {number[]} xs */
function memoryPlot(points, xs) {
    const bands = points.map(point => bandsOf(heatAt(point)));
    const shown = STACKING.filter(band => bands.some(each => each[band]));
    const {lines, top} = sizeAxis(Math.max(maxOf(points, point => point.resident_bytes),
                                           maxOf(bands, each => sumOf(shown, band => each[band]))));
    let level = xs.map(() => 0);
    const areas = shown.map(band => {
        const lows = level;
        level = lows.map((low, i) => low + (bands[i][band] ?? 0) / top);
        return bandArea(band, xs, lows, level);
    });
    const resident = points.map(point => shareOf(point.resident_bytes, top));
    return {
        plot: el('div', 'plot', lines, areas, residentLine(xs, resident)),
        keys: [
            resident.some(Boolean) && swatch('resident', 'Resident'),
            ...shown.map(band => swatch(band, BAND_NAMES[band]))
        ],
    };
}

/** @param {Point[]} points @param {number[]} xs */
function pausePlot(points, xs) {
    const longest = maxOf(points, point => point.longest_pause_seconds);
    const marks = points.map(
        ({longest_pause_seconds: seconds}, i) =>
            !!seconds && placed(el('i', 'pause'), {left: xs[i], height: seconds / longest}));
    return longest > 0 &&
           el('div', 'pauses',
              placed(el('div', 'rule', el('span', '', duration(longest))), {bottom: 1}), marks);
}

/** @param {Point} point @returns {Fact[]} */
function pointFacts(point) {
    return [
        ['Resident', size(point.resident_bytes)],
        ...heatFacts(heatAt(point)),
        [
            'Pauses',
            !!point.pauses && `${count(point.pauses)}, for ${duration(point.pause_seconds)}`
        ],
        ['Longest', !!point.pauses && duration(point.longest_pause_seconds)],
    ];
}

function timelineSection() {
    const points = report.timeline?.points ?? [];
    const end = maxOf(points, point => point.elapsed_seconds);
    if (points.length < 2 || end === 0)
        return null;
    const xs = points.map(point => (point.elapsed_seconds ?? 0) / end);
    const {plot, keys} = memoryPlot(points, xs);
    const pauses = pausePlot(points, xs);
    const cursor = el('div', 'cursor');
    const chart = el('div', 'timeline', plot, pauses, cursor);
    let index = points.length - 1;
    /** @param {number} wanted */
    const moveTo = wanted => {
        index = clamp(wanted, 0, points.length - 1);
        showTooltip(placed(cursor, {left: xs[index]}),
                    `After ${duration(points[index].elapsed_seconds)}`, pointFacts(points[index]));
    };
    explorable(chart, 'Memory over time', {
        point: event => moveTo(nearest(xs, shareAcross(chart, event))),
        step: across => moveTo(index + across),
    });
    return section('Timeline', '',
                   el('div', 'legend', keys, pauses && swatch('pause', 'Longest pause')),
                   el('div', 'framed', chart, timeAxis(end)));
}

/* The heaviest sites over time: a row for each, and a cell for each entry of its history. */

const HEAT_MAP_ROWS = 12;

/** @param {Site} site @param {number} index @returns {Heat} */
function heatThen({history}, index) {
    const live = history?.live_bytes?.[index];
    const hot = history?.hot_bytes?.[index];
    return {live, hot, cold: live == null || hot == null ? null : Math.max(live - hot, 0)};
}

/** @param {Site} site */
function mostEverLive({history}) {
    return maxOf(history?.live_bytes ?? [], bytes => bytes);
}

/**
 * A cell spans the time since the one before.
 * @param {Site} site @param {number[]} xs
 */
function historyStrip(site, xs) {
    const most = mostEverLive(site);
    const cells = xs.map((x, i) => {
        const heat = heatThen(site, i);
        const fill = !!heat.live && placed(el('i', shadeOf(heat)), {height: heat.live / most});
        return placed(el('span', heat.live == null ? 'unrecorded' : '', fill),
                      {width: x - (xs[i - 1] ?? 0)});
    });
    return el('div', 'strip', cells);
}

/** @param {Site} site @param {Moment} moment */
function historyLabel(site, {listSites}) {
    const name = stackName(site);
    const stack =
        el('span', 'place', el('code', '', name), ' ', el('span', 'muted', callersOf(site)));
    const most = el('span', 'muted', size(mostEverLive(site)));
    return button('', [stack, most], () => listSites([site], name));
}

/** @param {Site[]} sites @param {number[]} times @param {Moment} moment */
function heatMap(sites, times, moment) {
    const end = maxOf(times, time => time);
    const xs = times.map(time => time / end);
    const strips = sites.map(site => historyStrip(site, xs));
    const chart = el('div', 'strips', strips);
    let row = 0;
    let column = 0;
    /** @param {number} wantedRow @param {number} wantedColumn */
    const moveTo = (wantedRow, wantedColumn) => {
        strips[row].children[column].classList.remove('current');
        row = clamp(wantedRow, 0, sites.length - 1);
        column = clamp(wantedColumn, 0, xs.length - 1);
        const cell = strips[row].children[column];
        cell.classList.add('current');
        showTooltip(
            cell, placeLabel(sites[row].frames[0]),
            [['After', duration(times[column])], ...heatFacts(heatThen(sites[row], column))]);
    };
    explorable(chart, 'Sites over time', {
        point: event => {
            const share = shareAcross(chart, event);
            const strip =
                strips.findIndex(each => each.contains(/** @type {Node} */ (event.target)));
            moveTo(strip < 0 ? row : strip, xs.filter(x => x < share).length);
        },
        step: (across, down) => moveTo(row + down, column + across),
    });
    const labels = sites.map(site => historyLabel(site, moment));
    return el('div', 'heat-map', el('div', 'labels', labels), el('div', '', chart, timeAxis(end)));
}

/** @param {Moment} moment */
function heatMapSection(moment) {
    const times = report.timeline?.history_seconds ?? [];
    const sites = ranked(moment.sites.filter(site => site.history), mostEverLive);
    if (times.length < 2 || !times.some(Boolean) || sites.length === 0)
        return null;
    let shown = 0;
    const holder = el('div');
    const showMore = () => {
        shown += HEAT_MAP_ROWS;
        holder.replaceChildren(heatMap(sites.slice(0, shown), times, moment));
        more.hidden = shown >= sites.length;
    };
    const more = button('', 'Show more sites', showMore);
    showMore();
    return section(
        'Heat map', 'When each heavy site was in use. A full cell is the site at its largest.',
        holder, el('div', 'pager', shadeLegend(swatch('unrecorded', 'Not recorded')), more));
}

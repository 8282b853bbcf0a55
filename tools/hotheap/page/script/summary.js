/* The first screen: how much is idle, and what the figures are of. */

/** @type {Record<Band, string>} */
const BAND_MEANINGS = {
    cold: 'not touched lately',
    hot: 'in use',
    unjudged: NOT_MEASURED,
    frozen: 'in cold storage',
};

/**
 * The managed heap has no figures for the time of malloc's peak.
 * @param {View} view
 */
function wholeHeap(view) {
    const {totals, at_peak, managed} = report;
    return view === 'peak'
               ? heatOf(at_peak)
               : bothHeaps(heatOf(totals), heatOf(managed), managed?.cold_storage?.frozen_bytes);
}

function latestName() {
    const reason = report.process?.reason;
    if (reason === 'exit')
        return 'At exit';
    return reason === 'sandbox' ? 'On entering its sandbox' : 'While running';
}

/** @param {Moment} moment @param {Heat} heat */
function headline({view, calls}, heat) {
    const idle = plus(heat.cold, heat.frozen || null);
    const whole = plus(heat.live, heat.frozen);
    const leaked = report.gc?.leaked_bytes;
    /** @param {Figure} bytes */
    const stressed = bytes => el('em', '', size(bytes));
    const leaks = leaked ? [', and ', stressed(leaked), ' has leaked'] : [];
    if (view === 'allocated')
        return ['About ', stressed(calls.bytes.allocated), ' was allocated', ...leaks];
    if (report.managed?.heap_bytes && report.managed.live_bytes == null && !whole)
        return ['The managed heap holds ', stressed(report.managed.heap_bytes), ...leaks];
    if (whole == null)
        return ['The heap was not measured', ...leaks];
    if (idle == null || !whole)
        return [stressed(whole), ' is live', ...leaks];
    return [stressed(idle), ` of ${size(whole)} ${view === 'peak' ? 'was' : 'is'} idle`, ...leaks];
}

/** @param {View} view */
function momentPhrase(view) {
    const {totals, at_peak: peak, process} = report;
    const atPeak = view === 'peak';
    const time = (atPeak ? peak : process)?.elapsed_seconds;
    const resident = (atPeak ? peak : totals)?.resident_bytes;
    const clauses = [
        atPeak ? 'At the peak of malloc’s heap' : latestName(),
        time != null && `after ${duration(time)}`,
        resident != null && `with ${size(resident)} resident`,
    ];
    return `${present(clauses).join(', ')}.`;
}

/** @param {View} view @param {Heat} heat */
function standfirst(view, heat) {
    const processes = report.processes?.length ?? 1;
    const sentences = [
        processes > 1 && `The sum of ${count(processes)} processes.`,
        momentPhrase(view),
        view === 'peak' && `${size(report.totals?.live_bytes)} was live by the end.`,
        view === 'allocated' && 'Little is live, so sites are ranked by all that they allocated.',
        heat.cold == null && 'How much is idle was not measured.',
    ];
    return present(sentences).join(' ');
}

/** @param {Heat} heat */
function heatOverview(heat) {
    const bands = bandList(heat).filter(([, bytes]) => bytes);
    const whole = sumOf(bands, ([, bytes]) => bytes);
    const keys = bands.map(
        ([band, bytes]) =>
            swatch(band, el('strong', '', `${BAND_NAMES[band]} ${percent(shareOf(bytes, whole))}`),
                   el('span', 'muted', `${size(bytes)} ${BAND_MEANINGS[band]}`)));
    return heat.cold != null && whole > 0 &&
           el('div', 'overview', heatBar(heat, whole), el('div', 'legend', keys));
}

/** @param {Moment} moment @param {Child} viewChoice */
function summary(moment, viewChoice) {
    const heat = wholeHeap(moment.view);
    const texts = (report.notes ?? []).map(note => note.message ?? note.code);
    const notes = present([
                      data.missing_note, ...texts
                  ]).map(text => el('p', 'note', el('strong', '', 'Note: '), text));
    return el('div', 'summary',
              el('div', 'controls', el('code', 'command', commandLine()), viewChoice),
              el('h1', '', headline(moment, heat)), el('p', 'muted', standfirst(moment.view, heat)),
              heatOverview(heat), notes);
}

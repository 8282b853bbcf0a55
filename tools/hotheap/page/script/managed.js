/* The managed heap: its collector's work, its types, and the code that pins or loads objects. */

/** @typedef {Heat & {name: string, pinned: Figure, remote?: Remote|null}} TypeRow */

/** @returns {TypeRow[]} */
function managedTypes() {
    return (report.managed?.types ?? []).map(type => ({
                                                 ...heatOf(type),
                                                 name: type.name ?? '?',
                                                 pinned: type.pinned_bytes,
                                                 remote: type.remote
                                             }));
}

/** @param {Managed} managed @returns {Fact[]} */
function managedFacts(managed) {
    const {pauses, young} = managed;
    const storage = managed.cold_storage?.ever_frozen_bytes ? managed.cold_storage : null;
    return [
        ['Heap', size(managed.heap_bytes)],
        ...heatFacts(heatOf(managed)),
        ['Pinned', size(managed.pinned_bytes)],
        ['Page utilisation', ifMeasured(managed.page_utilisation, percent)],
        ['Frozen', storage && size(storage.frozen_bytes)],
        ['Stored in', storage && size(storage.compressed_bytes)],
        ['Reheated', storage && percent(storage.reheated_share)],
        ['Cycles', count(managed.cycles)],
        ['Young collections', !!young?.collections && count(young.collections)],
        ['Pauses', count(pauses?.count)],
        ['99% of pauses', ifMeasured(pauses?.p99_seconds, most => `≤ ${duration(most)}`)],
        ['Longest pause', ifMeasured(pauses?.max_seconds, duration)],
        ['Allocation waited', !!managed.paced_seconds && duration(managed.paced_seconds)],
    ];
}

/** @param {TypeRow[]} rows @returns {TablePlan<TypeRow>} */
function typePlan(rows) {
    return {
        noun: 'type',
        rows,
        columns: [
            {
                title: 'Type',
                kind: 'name',
                value: row => row.name,
                cell: row => el('code', '', row.name)
            },
            ...heatColumns(rows),
            figureColumn('Pinned', row => row.pinned),
            remoteColumn(),
        ],
        sortedBy: 'Live',
        matcher: query => row => row.name.toLowerCase().includes(query),
    };
}

/** @param {PinningSite[]} rows @returns {TablePlan<PinningSite>} */
function pinningPlan(rows) {
    return {
        noun: 'conservative site',
        rows,
        columns: [
            stackColumn(),
            figureColumn('Pins', row => row.pins_bytes),
            figureColumn('Live', row => row.live_bytes),
        ],
        sortedBy: 'Pins',
        matcher: stackMatcher,
    };
}

/** @param {LoadSite[]} rows @returns {TablePlan<LoadSite>} */
function loadPlan(rows) {
    return {
        noun: 'load site',
        rows,
        columns: [
            stackColumn(),
            {title: 'Class', kind: 'word', value: row => row.class, cell: row => row.class},
            figureColumn('Loaded', row => row.loaded_bytes),
            figureColumn('Samples', row => row.samples, count),
        ],
        sortedBy: 'Loaded',
        matcher: stackMatcher,
    };
}

/** @template Row @param {string} title @param {TablePlan<Row>} plan */
function titledTable(title, plan) {
    return plan.rows.length > 0 &&
           el('div', 'titled', el('h3', '', title), new Table(plan).element);
}

function managedSection() {
    const {managed} = report;
    const explanation = managed?.live_bytes == null
                            ? 'What is live is not known before the first cycle.'
                            : 'Objects from hh_new and its kin, as of the latest cycle.';
    return managed && section('Managed heap', explanation, factList('tiles', managedFacts(managed)),
                              titledTable('Types', typePlan(managedTypes())),
                              titledTable('Conservative sites, and what they keep from moving',
                                          pinningPlan(managed.conservative_sites ?? [])),
                              titledTable('Load sites', loadPlan(managed.load_sites ?? [])));
}

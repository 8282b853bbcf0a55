/* What the search for leaks found. */

/** @param {LeakSearch} search @returns {Fact[]} */
function leakFacts(search) {
    return [
        ['Leaked', size(search.leaked_bytes)],
        ['Directly', !!search.leaked_bytes && size(search.direct_bytes)],
        ['Through other leaks', !!search.leaked_bytes && size(search.indirect_bytes)],
        ['Reclaimed', !!search.reclaimed_bytes && size(search.reclaimed_bytes)],
        ['Collections', count(search.collections)],
        ['Longest pause', duration(search.longest_pause_seconds)],
        [
            'Latest collection',
            !search.final && ifMeasured(search.age_seconds, age => `${duration(age)} earlier`)
        ],
    ];
}

/** @param {Site[]} rows @param {Site[]} sites */
function leakTable(rows, sites) {
    /** @type {(Column<Site>|false)[]} */
    const columns = [
        stackColumn(),
        figureColumn('Leaked', site => site.leaked),
        figureColumn('Direct', site => site.direct),
        figureColumn('Blocks', site => site.lostBlocks, count),
        rows.some(site => site.reclaimed) && figureColumn('Reclaimed', site => site.reclaimed),
        rows.some(site => site.growingCold) &&
            figureColumn('Growing and cold', site => site.growingCold),
    ];
    return new Table({
        noun: 'leak',
        rows,
        columns: columns.flatMap(column => column || []),
        sortedBy: 'Leaked',
        matcher: stackMatcher,
        details: site => siteDetails(site, sites),
    });
}

/** @param {Moment} moment */
function leaksSection({sites}) {
    const search = report.gc;
    if (!search)
        return null;
    if (search.leaked_bytes == null)
        return section('Leaks', 'Not measured: there has been no collection.');
    const rows = sites.filter(site => site.leaked || site.reclaimed || site.growingCold);
    const caveat =
        search.exact || !rows.length ? '' : ' Small blocks are divided among sites by samples.';
    return section('Leaks', `Blocks that no pointer leads to.${caveat}`,
                   factList('tiles', leakFacts(search)),
                   rows.length > 0 && leakTable(rows, sites).element);
}

/* The table of allocation sites, and all that is known of one. */

/** @type {Record<string, string>} */
const PLACEMENTS = {
    own: 'slabs of its own',
    shared: 'shared slabs',
    large: 'large blocks'
};

/** @param {string} title @param {Child[]} items */
function titledList(title, items = []) {
    return items.length > 0 &&
           el('div', '', el('h3', '', title), el('ol', '', items.map(item => el('li', '', item))));
}

/** @param {Stack} stack */
function callStack({frames}) {
    return titledList('Call stack', frames.map(placeLabel));
}

/** @param {Child} toucher @param {Faults} faults */
function touchLine(toucher, {reads, writes}) {
    const faults = `${counted(reads ?? 0, 'read')}, ${counted(writes ?? 0, 'write')}`;
    return el('span', '', toucher, el('span', 'muted', ` · ${faults}`));
}

/** @param {Site} site @returns {Fact[]} */
function siteFacts(site) {
    const {remote, placement} = site;
    return [
        ['Idle for', !!site.idleSeconds && duration(site.idleSeconds)],
        [
            'Lies in',
            placement && (Object.hasOwn(PLACEMENTS, placement) ? PLACEMENTS[placement] : placement)
        ],
        ['Hot blocks on its hot pages', ifMeasured(site.utilisation, percent)],
        [
            'Remote accesses',
            remote && `${percent(remote.share)} of ${counted(remote.samples ?? 0, 'sample')}`
        ],
        ['Sampled blocks', ifMeasured(site.samples, count)],
        ['Probed pages', ifMeasured(site.probedPages, count)],
    ];
}

/** @param {Site} site @param {Site[]} sites */
function siteDetails(site, sites) {
    const code = site.touches?.code?.map(each => touchLine(placeLabel(each.frames[0]), each));
    const threads = site.touches?.threads?.map(
        each => touchLine(`Thread ${each.id ?? '?'} on node ${each.node ?? '?'}`, each));
    const holders = site.lostThrough?.map(({id, bytes}) => {
        const holder = sites.find(each => each.leakId === id);
        return el('span', '', `${size(bytes)} through `,
                  holder ? placeLabel(holder.frames[0]) : 'an unlisted site');
    });
    return el('div', 'columns', callStack(site),
              el('div', '', factList('pairs', siteFacts(site)), titledList('Touched by', code),
                 titledList('Threads', threads), titledList('Lost with other blocks', holders)));
}

/** @param {Site[]} sites @param {View} view */
function siteTable(sites, view) {
    /** @type {Column<Site>[]} */
    const columns = [
        stackColumn(),
        ...heatColumns(sites),
        figureColumn('Leaked', site => site.leaked),
        figureColumn('Allocated', site => site.allocated),
        remoteColumn(),
    ];
    return new Table({
        noun: 'site',
        rows: sites,
        columns,
        sortedBy: view === 'allocated' ? 'Allocated' : 'Live',
        matcher: stackMatcher,
        details: site => siteDetails(site, sites),
    });
}

/** @param {Table<Site>} table */
function sitesSection(table) {
    return section(
        'Sites',
        'One row for each call stack. Figures for small blocks are estimates from samples.',
        table.element);
}

/* Which node's threads touch which node's memory, and what each node holds. */

/** @param {NumaAccess} access */
function samplesOf(access) {
    return (access.malloc_samples ?? 0) + (access.managed_samples ?? 0);
}

/** @param {number} samples @param {number} total @param {boolean} isLocal */
function matrixCell(samples, total, isLocal) {
    const share = el('strong', '', percent(samples / total));
    const cell = el('td', isLocal ? 'local' : '', share, isLocal ? 'local' : 'remote');
    cell.style.setProperty('--share', String(samples / total));
    return withAttributes(cell, {title: counted(samples, 'sample')});
}

/** @param {Figure} id @param {NumaNode[]} nodes @param {NumaAccess[]} accesses */
function matrixRow(id, nodes, accesses) {
    const own = accesses.filter(access => access.thread_node === id);
    const total = sumOf(own, samplesOf);
    /** @param {NumaNode} node */
    const samplesTo = node => sumOf(own.filter(each => each.memory_node === node.id), samplesOf);
    const cells = total > 0 ? nodes.map(node => matrixCell(samplesTo(node), total, node.id === id))
                            : withAttributes(el('td', 'muted', 'no access was sampled'),
                                             {colspan: nodes.length});
    return el('tr', '', withAttributes(el('th', '', `Threads on node ${id}`), {scope: 'row'}),
              cells);
}

/** @param {NumaNode[]} nodes @param {NumaAccess[]} accesses */
function matrix(nodes, accesses) {
    /** @param {string} title @param {(node: NumaNode) => Figure} bytes */
    const holdings = (title, bytes) =>
        el('tr', 'holdings', withAttributes(el('th', '', title), {scope: 'row'}),
           nodes.map(node => el('td', '', size(bytes(node)))));
    const heads = nodes.map(
        node => el('th', '', `Memory on node ${node.id}`,
                   node.has_processors === false && el('span', 'muted', 'no processors')));
    const runners = nodes.filter(node => node.has_processors !== false);
    return el('table', 'matrix', el('thead', '', el('tr', '', el('td'), heads)),
              el('tbody', '', runners.map(node => matrixRow(node.id, nodes, accesses)),
                 holdings('Resident', node => node.resident_bytes),
                 holdings('From malloc', node => node.malloc_bytes),
                 report.managed && holdings('Managed', node => node.managed_bytes)));
}

/** @param {Numa} numa @param {NumaAccess[]} accesses @returns {Fact[]} */
function numaFacts({migrations}, accesses) {
    const local = accesses.filter(access => access.thread_node === access.memory_node);
    const total = sumOf(accesses, samplesOf);
    const collector = report.managed?.numa;
    return [
        ['Local accesses', percent(shareOf(sumOf(local, samplesOf), total))],
        ['Samples', count(total)],
        ['Moved to its users', ifMeasured(migrations?.to_users_bytes, size)],
        ['To the cold tier', ifMeasured(migrations?.to_cold_tier_bytes, size)],
        ['Back from it', ifMeasured(migrations?.from_cold_tier_bytes, size)],
        ['Failed to move', !!migrations?.failed_bytes && size(migrations.failed_bytes)],
        ['Collector’s scheme', collector?.scheme],
        ['Objects that followed', ifMeasured(collector?.followed_bytes, size)],
        ['Traced locally', ifMeasured(collector?.locality_trace, percent)],
    ];
}

function numaSection() {
    const {numa} = report;
    const nodes = numa?.nodes?.filter(node => node.id != null) ?? [];
    const accesses = numa?.accesses ?? [];
    return numa && section('NUMA', 'Where the sampled accesses of each node’s threads went.',
                           el('div', 'columns', el('div', 'scroller', matrix(nodes, accesses)),
                              factList('tiles', numaFacts(numa, accesses))));
}

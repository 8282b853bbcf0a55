/* The run itself: the process, what hotheap did to it, and with which options. */

/** @returns {string} */
function commandLine() {
    const [first, ...rest] = report.process?.command ?? [];
    const program = first ?? report.process?.program ?? '?';
    return [program.slice(program.lastIndexOf('/') + 1), ...rest].join(' ');
}

/** @param {number} seconds Since 1970. */
function date(seconds) {
    return `${new Date(1000 * seconds).toISOString().replace(/T(.*)\..*/, ' $1')} UTC`;
}

/** @returns {Fact[]} */
function runFacts() {
    const {process, sensor, placement, page_out: swap} = report;
    return [
        ['Process', ifMeasured(process?.pid, String)],
        ['Started', ifMeasured(process?.started_at, date)],
        ['Ran for', ifMeasured(process?.elapsed_seconds, duration)],
        ['Sensor', sensor?.name],
        ['Sensor windows', ifMeasured(sensor?.windows, count)],
        ['Latest window', ifMeasured(sensor?.window_seconds, duration)],
        ['Faults', ifMeasured(sensor?.faults, count)],
        ['Background CPU time', ifMeasured(sensor?.cpu_seconds, duration)],
        ['Pools for heavy sites', ifMeasured(placement?.own_pools, count)],
        ['Handed to the kernel as cold', ifMeasured(placement?.demoted_bytes, size)],
        ['On huge pages', ifMeasured(placement?.huge_bytes, size)],
        ['Paged out', ifMeasured(swap?.paged_out_bytes, size)],
        ['Came back', ifMeasured(swap?.returned_bytes, size)],
        ['In swap', ifMeasured(swap?.in_swap_bytes, size)],
        ['Could go, with swap', ifMeasured(swap?.evictable_bytes, size)],
        ['Written by', report.generator],
    ];
}

function aboutSection() {
    const options =
        Object.entries(report.options ?? {})
            .map(([name, value]) => el('li', '', el('span', 'muted', `${name}=`),
                                       typeof value === 'string' ? value : JSON.stringify(value)));
    return section('This run', '',
                   el('p', '', el('code', 'whole', report.process?.command?.join(' '))),
                   el('div', 'columns', factList('pairs', runFacts()),
                      options.length > 0 &&
                          el('div', '', el('h3', '', 'Options'), el('ul', 'options', options))));
}

/* The run itself: the process, what hotheap did to it, and with which options. */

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
    const pids = (report.processes ?? [process]).flatMap(each => each?.pid ?? []);
    return [
        [pids.length > 1 ? 'Processes' : 'Process', pids.join(', ')],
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

/** @param {[name: string, value: unknown]} option */
function optionLine([name, value]) {
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    return el('li', '', el('span', 'muted', `${name}=`), text);
}

function aboutSection() {
    const command = el('p', '', el('code', '', report.process?.command?.join(' ')));
    const lines = Object.entries(report.options ?? {}).map(optionLine);
    const options =
        lines.length > 0 && el('div', '', el('h3', '', 'Options'), el('ul', 'options', lines));
    return section('This run', '', command,
                   el('div', 'columns', factList('pairs', runFacts()), options));
}

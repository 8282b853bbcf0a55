/* Columns that several tables have. */

/** @template {Stack} Row @returns {Column<Row>} */
function stackColumn() {
    return {title: 'Site', kind: 'name', value: stackName, cell: stackLabel};
}

/** @template {Heat} Row @param {Row[]} rows @returns {Column<Row>[]} */
function heatColumns(rows) {
    const most = maxOf(rows, row => row.live);
    /** @type {Column<Row>} */
    const verdict = {
        title: 'Verdict',
        kind: 'word',
        value: row => hotShare(row) ?? 2, /* after the hottest */
        cell: row => el('span', 'verdict', heatBar(row, most), verdictOf(row)),
    };
    return [
        figureColumn('Live', row => row.live),
        figureColumn('Hot', row => row.hot),
        figureColumn('Cold', row => row.cold),
        verdict,
    ];
}

/** @template {{remote?: Remote|null}} Row @returns {Column<Row>} */
function remoteColumn() {
    return figureColumn('Remote', row => row.remote?.share, percent);
}

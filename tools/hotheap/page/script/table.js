/* A table that sorts and searches. Only one page of its rows is ever in the document. */

const ROWS_PER_PAGE = 15;

/**
 * @template Row
 * @typedef {object} Column
 * @property {string} title
 * @property {'name'|'word'|'figure'} kind Figures sort downwards first. The name gets the room.
 * @property {(row: Row) => Figure|string} value What it sorts by.
 * @property {(row: Row) => Child|Child[]} cell For a row that has a value.
 */

/**
 * @template Row
 * @typedef {object} TablePlan
 * @property {string} noun
 * @property {Row[]} rows
 * @property {Column<Row>[]} columns Those in which no row has a value are left out.
 * @property {string} sortedBy A column's title.
 * @property {(query: string) => (row: Row) => boolean} matcher
 * @property {(row: Row) => Child} [details] What a row opens to show.
 */

/**
 * @template Row
 * @param {string} title
 * @param {(row: Row) => Figure} value
 * @returns {Column<Row>}
 */
function figureColumn(title, value, phrase = size) {
    return {title, kind: 'figure', value, cell: row => phrase(value(row))};
}

/** @template Row */
class Table {
    #query = '';
    #page = 0;
    /**
     * Some of the rows that the table is limited to.
     * @type {Set<Row>|null}
     */
    #subset = null;
    /** @type {Row[]} */
    #found = [];
    #body = el('tbody');
    #chip = el('span');
    #status = withAttributes(el('span', 'muted'), {role: 'status'});
    #previous = button('', 'Previous', () => this.#turnTo(this.#page - 1));
    #next = button('', 'Next', () => this.#turnTo(this.#page + 1));

    /** @param {TablePlan<Row>} plan */
    constructor(plan) {
        this.plan = plan;
        this.sorted = plan.rows;
        this.columns = plan.columns.filter(({value}) => plan.rows.some(row => value(row) != null));
        this.headers = this.columns.map(
            (column, i) => el('th', column.kind, button('', column.title, () => this.#sortBy(i))));
        this.box = searchBox(`Search ${plan.noun}s`, query => {
            this.#query = query;
            this.#filter();
        });
        const table = el('table', '', el('thead', '', el('tr', '', this.headers)), this.#body);
        this.element = el('div', 'table', el('div', 'controls', this.#chip, this.box),
                          el('div', 'scroller', table),
                          el('div', 'pager', this.#status, this.#previous, this.#next));
        this.#sortBy(Math.max(this.columns.findIndex(({title}) => title === plan.sortedBy), 0));
    }

    /**
     * Shows only these rows, until the reader lifts the limit.
     * @param {Row[]} rows @param {string} label
     */
    limitTo(rows, label) {
        const lift = button('chip', [el('span', '', 'Only ', el('code', '', label)), '×'], () => {
            this.#subset = null;
            lift.remove();
            this.#filter();
            this.box.focus();
        });
        this.#chip.replaceChildren(withAttributes(lift, {title: `Show all ${this.plan.noun}s`}));
        this.#subset = new Set(rows);
        this.#query = this.box.value = '';
        this.#filter();
        if (rows.length === 1)
            this.#body.querySelector('button')?.click();
        lift.focus({preventScroll: true});
    }

    /**
     * A second time turns the order round. What was not measured stays last.
     * @param {number} index
     */
    #sortBy(index) {
        const {kind, value} = this.columns[index];
        const before = this.headers[index].getAttribute('aria-sort');
        const rising = before ? before === 'descending' : kind !== 'figure';
        for (const header of this.headers)
            header.removeAttribute('aria-sort');
        withAttributes(this.headers[index], {'aria-sort': rising ? 'ascending' : 'descending'});

        const {rows} = this.plan;
        const keys = /** @type {(number|string)[]} */ (rows.map(value));
        const known = [...rows.keys()].filter(i => keys[i] != null);
        const sign = rising ? 1 : -1;
        known.sort((a, b) => keys[a] === keys[b] ? 0 : keys[a] > keys[b] ? sign : -sign);
        this.sorted = known.map(i => rows[i]).concat(rows.filter((_, i) => keys[i] == null));
        this.#filter();
    }

    #filter() {
        const subset = this.#subset;
        const rows = subset ? this.sorted.filter(row => subset.has(row)) : this.sorted;
        this.#found = this.#query ? rows.filter(this.plan.matcher(this.#query)) : rows;
        this.#turnTo(0);
    }

    /** @param {number} page */
    #turnTo(page) {
        const total = this.#found.length;
        const first = page * ROWS_PER_PAGE;
        if (page < 0 || (page > 0 && first >= total))
            return;
        const rows = this.#found.slice(first, first + ROWS_PER_PAGE);
        const all = counted(total, this.plan.noun);
        const range = `${count(first + 1)}–${count(first + rows.length)}`;
        this.#page = page;
        this.#body.replaceChildren(...rows.map(row => this.#line(row)));
        this.#previous.hidden = this.#next.hidden = total <= ROWS_PER_PAGE;
        this.#status.textContent = this.#next.hidden ? all : `${range} of ${all}`;
        /* Not `disabled`, which would drop the keyboard's focus. */
        withAttributes(this.#previous, {'aria-disabled': page === 0});
        withAttributes(this.#next, {'aria-disabled': first + rows.length === total});
    }

    /** @param {Row} row */
    #line(row) {
        const cells = this.columns.map(({kind, value, cell}) => {
            const dash = () => withAttributes(el('abbr', 'muted', '–'), {title: NOT_MEASURED});
            const content = value(row) == null ? dash() : cell(row);
            return el('td', kind, kind === 'name' ? this.#opener(row, content) : content);
        });
        return el('tr', '', cells);
    }

    /** @param {Row} row @param {Child|Child[]} label */
    #opener(row, label) {
        const {details} = this.plan;
        if (!details)
            return label;
        const opened = withAttributes(el('td'), {colspan: this.columns.length});
        const line = el('tr', 'details', opened);
        const opener = button('opener', label, () => {
            opened.replaceChildren(el('div', '', details(row)));
            if (line.isConnected)
                line.remove();
            else
                opener.closest('tr')?.after(line);
            withAttributes(opener, {'aria-expanded': line.isConnected});
        });
        return withAttributes(opener, {'aria-expanded': false});
    }
}

/* The flame graph: width is bytes, and shade is temperature. */

/** @type {[Measure, string][]} */
const MEASURES = [
    ['live', 'Live'], ['hot', 'Hot'], ['cold', 'Cold'], ['leaked', 'Leaked'],
    ['allocated', 'Allocated']
];

/** @type {[End, string][]} */
const ENDS = [['inner', 'Allocators on top'], ['outer', 'Callers on top']];

/** Narrower boxes have no room for a name. */
const NARROWEST_LABEL = 1 / 50;

class Flame {
    #query = '';
    /** @type {Box[][]} */
    #rows = [];
    /** @type {Map<Box, HTMLElement>} */
    #elements = new Map();
    /**
     * The box that the pointer or the keyboard is on.
     * @type {Box|undefined}
     */
    #current;
    #chart = el('div', 'flame');
    #trail = el('div', 'trail');
    #matches = withAttributes(el('span', 'muted'), {role: 'status'});

    /** @param {Moment} moment @param {[Measure, string][]} measures Those that have any bytes. */
    constructor(moment, measures) {
        this.moment = moment;
        this.root = this.top = moment.calls;
        this.measure = (measures.find(([measure]) => measure === moment.view) ?? measures[0])[0];
        this.#listen();
        const controls =
            el('div', 'controls',
               choice('Width', measures, this.measure, measure => this.#weighBy(measure)),
               choice('Direction', ENDS, 'inner', end => this.#startAt(end)), this.#matches,
               searchBox('Search functions and files', query => this.#search(query)));
        this.element =
            el('div', '', controls, this.#chart, el('div', 'pager', shadeLegend(), this.#trail));
        this.#zoomTo(this.top);
    }

    #listen() {
        explorable(this.#chart, 'Flame graph. Enter zooms in, and Escape zooms out', {
            point: event => this.#moveTo(this.#boxAt(event), event.clientX),
            step: (across, down) => this.#step(across, down),
        });
        this.#chart.addEventListener('click', event => this.#open(this.#boxAt(event)));
        this.#chart.addEventListener('keydown', ({key}) => {
            if (key === 'Enter')
                this.#open(this.#current);
            else if (key === 'Escape' && this.top.parent)
                this.#zoomTo(this.top.parent);
        });
    }

    /** @param {Event} event */
    #boxAt({target}) {
        return this.#rows.flat().find(box => this.#elements.get(box) === target);
    }

    /** @param {Measure} measure */
    #weighBy(measure) {
        this.measure = measure;
        this.#zoomTo(this.top.path.filter(call => call.bytes[measure]).at(-1) ?? this.root);
    }

    /** @param {End} end */
    #startAt(end) {
        const {calls, sites} = this.moment;
        this.root = end === calls.end ? calls : Call.root(sites, end);
        this.#zoomTo(this.root);
    }

    /**
     * The top box leads back out.
     * @param {Box|undefined} box
     */
    #open(box) {
        if (box?.isRest)
            this.moment.listSites(box.call.sites, box.call.name);
        else if (box)
            this.#zoomTo(box.call === this.top ? this.top.parent ?? this.top : box.call);
    }

    /** @param {Call} top */
    #zoomTo(top) {
        this.top = top;
        this.#rows = flameRows(top, this.measure);
        this.#elements = new Map(this.#rows.flat().map(box => [box, this.#draw(box)]));
        this.#chart.replaceChildren(
            ...this.#rows.map(row => el('div', '', row.map(box => this.#elements.get(box)))));
        this.#trail.replaceChildren(...top.parent ? this.#trailTo(top) : []);
        this.#moveTo(undefined);
        this.#search(this.#query);
    }

    /** @param {Call} top */
    #trailTo(top) {
        /** @param {Call} call */
        const goBack = call => {
            this.#zoomTo(call);
            this.#chart.focus();
        };
        const steps =
            top.path.slice(0, -1).map(call => button('link', call.name, () => goBack(call)));
        const list = button('', `List ${counted(top.sites.length, 'site')}`,
                            () => this.moment.listSites(top.sites, top.name));
        return [...steps, el('span', '', top.name), list];
    }

    /** @param {Box} box */
    #draw({call, left, width, isRest}) {
        const shade =
            this.measure === 'hot' || this.measure === 'cold' ? this.measure : shadeOf(call.bytes);
        const bytes = call.bytes[this.measure];
        const isNews = call === this.top || bytes !== call.parent?.bytes[this.measure];
        const label =
            width >= NARROWEST_LABEL && [call.name, isNews && el('small', '', ` ${size(bytes)}`)];
        return placed(el('span', isRest ? `${shade} rest` : shade, label), {left, width});
    }

    /** @param {string} query */
    #search(query) {
        this.#query = query;
        const matches = query ? placesMatching(query) : null;
        for (const [{call}, element] of this.#elements) {
            const isFound = !!matches && call.sites.some(site => matches[call.placeIn(site)]);
            element.classList.toggle('found', isFound);
        }
        this.#chart.classList.toggle('searched', !!query);
        const found = query ? this.top.sites.filter(stackMatcher(query)) : [];
        const bytes = sumOf(found, site => site[this.measure]);
        this.#matches.textContent =
            query &&
            `${size(bytes)} matches (${percent(shareOf(bytes, this.top.bytes[this.measure]))})`;
    }

    /** @param {number} across @param {number} down */
    #step(across, down) {
        const box = this.#current ?? this.#rows[0][0];
        const row =
            this.#rows[clamp(box.call.depth - this.top.depth + down, 0, this.#rows.length - 1)];
        const index = row.indexOf(boxNear(row, box.left + Math.min(box.width, NARROWEST_BOX) / 2));
        this.#moveTo(row[clamp(index + across, 0, row.length - 1)]);
    }

    /** @param {Box|undefined} box @param {number} [x] */
    #moveTo(box, x) {
        this.#chart.querySelector('.current')?.classList.remove('current');
        this.#current = box;
        const element = box && this.#elements.get(box);
        if (!element)
            return hideTooltip();
        element.classList.add('current');
        const {call} = box;
        const place = call.placeIn(call.heaviestSite(this.measure));
        const title = box.isRest || place == null ? call.name : placeLabel(place);
        showTooltip(element, title, this.#factsOf(call), x);
    }

    /** @param {Call} call @returns {Fact[]} */
    #factsOf({bytes, sites}) {
        const share = shareOf(bytes[this.measure], this.root.bytes[this.measure]);
        return [
            ...heatFacts(bytes),
            ['Leaked', ifMeasured(bytes.leaked, size)],
            ['Allocated', ifMeasured(bytes.allocated, size)],
            ['Sites', count(sites.length)],
            [`Of all ${this.measure} bytes`, percent(share)],
        ];
    }
}

/** @param {Moment} moment */
function flameSection(moment) {
    const measures = MEASURES.filter(([measure]) => moment.calls.bytes[measure]);
    return measures.length > 0 &&
           section('Flame graph',
                   'Width is bytes from malloc, and shade is temperature. Click to zoom in.',
                   new Flame(moment, measures).element);
}

/* Sites merged by function, level by level. A level is made only when it is first looked at. */

/** @typedef {'live'|'hot'|'cold'|'leaked'|'allocated'} Measure */
/** @typedef {'inner'|'outer'} End The end of the stacks at which a tree has its root. */

class Call {
    /** @type {Call[]|undefined} */
    #children;

    /** @param {string} name @param {Site[]} sites @param {End} end @param {Call} [parent] */
    constructor(name, sites, end, parent) {
        this.name = name;
        this.sites = sites;
        this.end = end;
        /** @type {Call|undefined} */
        this.parent = parent;
        /** @type {number} */
        this.depth = parent ? parent.depth + 1 : 0;
        /** @type {Figure} */
        let live, hot, cold, leaked, allocated;
        for (const site of sites) {
            live = plus(live, site.live);
            hot = plus(hot, site.hot);
            cold = plus(cold, site.cold);
            leaked = plus(leaked, site.leaked);
            allocated = plus(allocated, site.allocated);
        }
        /** @type {Record<Measure, Figure>} */
        this.bytes = {live, hot, cold, leaked, allocated};
    }

    /** @param {Site[]} sites @param {End} end */
    static root(sites, end) {
        return new Call('All sites', sites, end);
    }

    /**
     * The number of the site's place at a depth, counted from 1.
     * @param {Site} site
     */
    placeIn({frames}, depth = this.depth) {
        return frames[this.end === 'inner' ? depth - 1 : frames.length - depth];
    }

    /** @returns {Call[]} */
    get children() {
        return this.#children ??= this.#split();
    }

    #split() {
        /** @type {Map<string, Site[]>} */
        const groups = new Map();
        for (const site of this.sites) {
            if (site.frames.length <= this.depth && this.parent)
                continue;
            const name =
                site.frames.length ? places[this.placeIn(site, this.depth + 1)].name : UNEXPLAINED;
            const group = groups.get(name);
            if (group)
                group.push(site);
            else
                groups.set(name, [site]);
        }
        return Array.from(groups, ([name, sites]) => new Call(name, sites, this.end, this));
    }

    /** From the root to here. */
    get path() {
        const path = [];
        for (let call = /** @type {Call|undefined} */ (this); call; call = call.parent)
            path.push(call);
        return path.reverse();
    }

    /** @param {Measure} measure */
    heaviestSite(measure) {
        return this.sites.reduce((a, b) => (b[measure] ?? 0) > (a[measure] ?? 0) ? b : a);
    }
}

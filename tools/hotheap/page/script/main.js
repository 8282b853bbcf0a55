/* Puts the page together. This file comes last in the script. */

/**
 * The latest moment goes by another name where little is live.
 * @param {View} view
 */
function viewChoice(view) {
    const latest = data.view === 'peak' ? 'latest' : data.view;
    return report.at_peak &&
           choice('Moment', [['peak', 'At the peak'], [latest, latestName()]], view, chosen => {
               showPage(chosen);
               part('.summary [aria-pressed=true]').focus();
           });
}

/** @param {View} view */
function showPage(view) {
    const sites = data.sites.map(packed => unpackSite(packed, view));
    const table = sites.length > 0 ? siteTable(sites, view) : null;
    /** @type {Moment} */
    const moment = {
        view,
        sites,
        calls: Call.root(sites, 'inner'),
        listSites: (some, label) => {
            table?.limitTo(some, label);
            part('#sites').scrollIntoView();
        },
    };
    const sections = /** @type {HTMLElement[]} */ (present([
        timelineSection(),
        flameSection(moment),
        heatMapSection(moment),
        table && sitesSection(table),
        leaksSection(moment),
        managedSection(),
        numaSection(),
        aboutSection(),
    ]));
    const links = sections.map(each => withAttributes(el('a', '', each.getAttribute('aria-label')),
                                                      {href: `#${each.id}`}));
    part('nav').replaceChildren(...links);
    part('main').replaceChildren(summary(moment, viewChoice(view)),
                                 el('div', 'columns', ownersCard(moment), adviceCard(moment)),
                                 ...sections);
}

document.title = `${commandLine()} – hotheap`;
showPage(data.view);

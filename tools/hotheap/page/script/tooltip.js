/* The one box that explains what the pointer or the keyboard is on. */

const TOOLTIP_GAP = 12;

/**
 * Along one axis: where a length starts so as to follow a span, or to precede it if there is no
 * room.
 * @param {number} start @param {number} end @param {number} length @param {number} room
 */
function beside(start, end, length, room) {
    const after = end + TOOLTIP_GAP;
    return after + length < room ? after : Math.max(start - TOOLTIP_GAP - length, 0);
}

/** @param {Element} anchor @param {Child} title @param {Fact[]} facts @param {number} [x] */
function showTooltip(anchor, title, facts, x) {
    const tooltip = part('#tooltip');
    tooltip.replaceChildren(el('strong', '', title), factList('pairs', facts));
    tooltip.hidden = false;
    const {left, top, bottom} = anchor.getBoundingClientRect();
    const {offsetWidth: width, offsetHeight: height} = tooltip;
    const {clientWidth, clientHeight} = document.documentElement;
    const leftEdge = beside(x ?? left, x ?? left, width, clientWidth);
    /* Beside an anchor that is as tall as itself, and otherwise under or over it. */
    const topEdge = bottom - top > height ? top : beside(top, bottom, height, clientHeight);
    tooltip.style.left = `${leftEdge + scrollX}px`;
    tooltip.style.top = `${topEdge + scrollY}px`;
}

function hideTooltip() {
    part('#tooltip').hidden = true;
}

/** @type {Record<string, [across: number, down: number]>} */
const ARROW_KEYS = {
    ArrowLeft: [-1, 0],
    ArrowRight: [1, 0],
    ArrowUp: [0, -1],
    ArrowDown: [0, 1],
    Home: [-Infinity, 0],
    End: [Infinity, 0],
};

/**
 * Makes a chart one stop for the Tab key, with a cursor that the pointer and the arrow keys move.
 * @param {HTMLElement} chart
 * @param {string} label
 * @param {object} cursor
 * @param {(event: PointerEvent) => void} cursor.point
 * @param {(across: number, down: number) => void} cursor.step
 */
function explorable(chart, label, {point, step}) {
    /** @param {boolean} isExplored */
    const mark = isExplored => chart.classList.toggle('explored', isExplored);
    const leave = () => {
        mark(false);
        hideTooltip();
    };
    /** @param {number} across @param {number} down */
    const move = (across, down) => {
        mark(true);
        step(across, down);
    };
    for (const type of /** @type {const} */ (['pointermove', 'pointerdown'])) {
        chart.addEventListener(type, event => {
            mark(true);
            point(event);
        });
    }
    /* A finger leaves as soon as it lifts, before there was time to read. */
    chart.addEventListener('pointerleave', event => event.pointerType === 'touch' || leave());
    chart.addEventListener('blur', leave);
    chart.addEventListener('focus', () => chart.matches(':focus-visible') && move(0, 0));
    chart.addEventListener('keydown', event => {
        if (event.key === 'Escape')
            leave();
        if (event.key in ARROW_KEYS && !event.altKey) {
            event.preventDefault();
            move(...ARROW_KEYS[event.key]);
        }
    });
    return withAttributes(
        chart,
        {tabindex: 0, role: 'application', 'aria-label': `${label}. The arrow keys explore it.`});
}

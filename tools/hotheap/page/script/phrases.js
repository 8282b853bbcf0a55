/* Figures as a person reads them, rounded as in the text format. */

const NOT_MEASURED = 'not measured';
const SIZE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];

/**
 * Seconds in each.
 * @type {[name: string, seconds: number][]}
 */
const TIME_UNITS = [['d', 86400], ['h', 3600], ['min', 60], ['s', 1], ['ms', 1e-3], ['µs', 1e-6]];

/** @param {Figure} bytes */
function size(bytes) {
    if (bytes == null)
        return NOT_MEASURED;
    let unit = 0;
    for (; bytes >= 1023.5 && unit + 1 < SIZE_UNITS.length; unit++)
        bytes /= 1024;
    return `${bytes.toFixed(unit > 0 && bytes < 99.95 ? 1 : 0)} ${SIZE_UNITS[unit]}`;
}

/**
 * The largest unit of which there are at least two, or one below a minute.
 * @param {number} seconds
 */
function timeUnit(seconds) {
    const fitting = TIME_UNITS.find(([, unit]) => seconds >= (unit > 1 ? 2 : 0.9995) * unit);
    return fitting ?? TIME_UNITS[TIME_UNITS.length - 1];
}

/** @param {Figure} seconds */
function duration(seconds) {
    if (!seconds)
        return seconds == null ? NOT_MEASURED : '0 s';
    const [name, unit] = timeUnit(seconds);
    return `${(seconds / unit).toFixed(seconds / unit < 99.95 ? 1 : 0)} ${name}`;
}

/** @param {Figure} share */
function percent(share) {
    if (share == null)
        return NOT_MEASURED;
    return share > 0 && share < 0.005 ? '<1%' : `${Math.round(100 * share)}%`;
}

/** @param {Figure} amount */
function count(amount) {
    return amount == null ? NOT_MEASURED : String(amount).replace(/\B(?=(\d{3})+$)/g, ',');
}

/**
 * "1 site", "1,024 sites".
 * @param {number} amount @param {string} noun
 */
function counted(amount, noun) {
    return `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`;
}

/**
 * Nothing, rather than "not measured".
 * @param {Figure} figure @param {(f: number) => string} phrase
 */
function ifMeasured(figure, phrase) {
    return figure != null && phrase(figure);
}

/* What page_data.c writes. docs/report.md says what the keys mean. Only the type checker reads
 * this file; the .js files beside it are joined into one script, and share its scope. */

/** Null or undefined if it was not measured. */
type Figure = number|null|undefined;

/** Any key of a report may be null or missing. */
type Loose<T> = {
    [Key in keyof T]?: T[Key]|null
};
type Figures<Keys extends string> = Loose<Record<Keys, number>>;

type View = 'latest'|'peak'|'allocated';

interface PageData {
    view: View;
    report: HeapReport;
    missing_note: string|null;
    advice: Advice[];
    sites: PackedSite[];
    places: [func: string, location: string][];
}

interface Advice {
    kind: 'option'|'system'|'leak'|'idle'|'handles'|'measure';
    text: string;
    option: string|null;
    site: number|null;
    saving_bytes: number;
}

type PackedSite = [frames: number[], latest: PackedHeat, peak: PackedHeat, PackedUse, PackedLeaks];
type PackedHeat = [live?: Figure, hot?: Figure, cold?: Figure];
type PackedUse = [
    allocated?: Figure, samples?: Figure, probedPages?: Figure, placement?: string|null,
    idleSeconds?: Figure, leaked?: Figure, utilisation?: Figure, remote?: Remote|null,
    history?: SiteHistory|null, touches?: Touches|null
];
type PackedLeaks = [
    id?: Figure, leaked?: Figure, direct?: Figure, directBlocks?: Figure, indirectBlocks?: Figure,
    reclaimed?: Figure, growingCold?: Figure, lostThrough?: Figures<'id'|'bytes'|'blocks'>[]|null
];

type Stack = {
    frames: number[]
};
type Temperatures = Figures<'live_bytes'|'hot_bytes'|'cold_bytes'>;
type Totals = Temperatures&Figures<'resident_bytes'|'heap_bytes'|'elapsed_seconds'>;
type Remote = Figures<'share'|'samples'>;
type SiteHistory = Loose<Record<'live_bytes'|'hot_bytes', Figure[]>>;
type Faults = Figures<'reads'|'writes'>;
type Touches = Faults&Loose<{code: (Faults&Stack)[], threads: (Faults&Figures<'id'|'node'>)[]}>;

type HeapReport = Loose<{
    generator: string,
    process: Process,
    processes: Process[],
    options: Record<string, unknown>,
    totals: Totals,
    at_peak: Totals,
    timeline: Loose<{points: Point[], history_seconds: number[]}>,
    sensor: Loose<{name: string}>& Figures<'windows'|'window_seconds'|'faults'|'cpu_seconds'>,
    placement: Figures<'own_pools'|'demoted_bytes'|'huge_bytes'>,
    page_out: Figures<'paged_out_bytes'|'returned_bytes'|'in_swap_bytes'|'evictable_bytes'>,
    numa: Numa,
    gc: LeakSearch,
    managed: Managed,
    notes: Loose<{code: string, message: string}>[],
}>;

type Process = Loose<{program: string, command: string[], reason: string}>&
    Figures<'pid'|'started_at'|'elapsed_seconds'>;

type Point = Totals&Figures<'managed_live_bytes'|'managed_hot_bytes'|'managed_cold_bytes'>&
    Figures<'frozen_bytes'|'pauses'|'pause_seconds'|'longest_pause_seconds'>;

type LeakSearch = Loose<{exact: boolean, final: boolean}>&
    Figures<'leaked_bytes'|'direct_bytes'|'indirect_bytes'|'reclaimed_bytes'>&
    Figures<'collections'|'age_seconds'|'longest_pause_seconds'>;

type NumaNode =
    Loose<{has_processors: boolean}>&Figures<'id'|'resident_bytes'|'malloc_bytes'|'managed_bytes'>;
type NumaAccess = Figures<'thread_node'|'memory_node'|'malloc_samples'|'managed_samples'>;
type Numa = Loose<{
    nodes: NumaNode[],
    accesses: NumaAccess[],
    migrations:
        Figures<'to_users_bytes'|'to_cold_tier_bytes'|'from_cold_tier_bytes'|'failed_bytes'>,
}>;

type ManagedType = Temperatures&Loose<{name: string, pinned_bytes: number, remote: Remote}>;
type PinningSite = Stack&Figures<'live_bytes'|'pins_bytes'>;
type LoadSite = Stack&Loose<{class: string}>&Figures<'loaded_bytes'|'samples'>;
type Managed = Totals&Loose<{
    pinned_bytes: number,
    page_utilisation: number,
    cycles: number,
    paced_seconds: number,
    young: Figures<'collections'|'promoted_bytes'>,
    cold_storage: Figures<'frozen_bytes'|'compressed_bytes'|'ever_frozen_bytes'|'reheated_share'>,
    pauses: Figures<'count'|'p99_seconds'|'max_seconds'|'total_seconds'>,
    numa: Loose<{scheme: string}>& Figures<'followed_bytes'|'locality_trace'>,
    types: ManagedType[],
    conservative_sites: PinningSite[],
    load_sites: LoadSite[],
}>;

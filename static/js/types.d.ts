// The server's replies, as far as the scripts read them, and the libraries' globals.

interface Param {
  name: string;
  default: number;
  meaning: string;
}

interface Problem {
  name: string;
  title: string;
  type: string;
  neqn: number;
  index: number;
  t0: number;
  tend: number;
  time_name: string;
  summary?: string;
  unfit: Record<string, string>;
  params: Param[];
  usual_rtol: number;
  ladder: {
    rtols: number[];
    atol: number | null;
    atol_per_rtol: number | null;
    h0: number | null;
    h0_per_rtol: number | null;
  };
}

interface Solver {
  name: string;
  method: string;
  advice: string;
  types: string[];
  takes_h0: boolean;
  takes_fixed_step: boolean;
}

interface Diagnostic {
  line: number | null;
  message: string;
  severity?: string;
}

interface Failure {
  code: string;
  message: string;
  field?: string;
  diagnostics?: Diagnostic[];
}

interface Reply {
  status: string;
  error?: Failure;
  compile?: { diagnostics: Diagnostic[] } | null;
  solver_compile?: { diagnostics: Diagnostic[] } | null;
}

interface Stats {
  steps: number;
  accepted: number;
  f_evals: number;
  f_evals_jac: number;
  jac_evals: number;
  lu: number;
  cpu_seconds: number;
}

interface Series {
  component: number;
  name: string;
  y: (number | null)[];
}

interface Plot {
  t: number[];
  series: Series[];
  steps?: { t: number[]; h: number[] };
}

interface Published {
  solver: string;
  mescd: number;
  f_evals: number;
}

interface Run extends Reply {
  problem: Pick<Problem, 'name' | 'title' | 'neqn' | 'time_name'>;
  solver: string;
  rtol: number;
  atol: number;
  h0: number | null;
  scd: number | null;
  mescd: number | null;
  stats?: Stats;
  plot?: Plot;
  published?: Published[];
  warnings?: { code: string; message: string }[];
  reference_estimated?: boolean;
  cut_off?: boolean;
  repeats?: number;
  role?: string;
  url?: string;
}

/** How the server would show a run: the scale of time, and the panel of each series. */
interface Layout {
  log_time: boolean;
  panels: number[];
}

/** A request as a form spells it: `params.N` for a parameter, commas in a list. */
type Fields = Record<string, string>;

interface Window {
  Chart: typeof import('chart.js').Chart;
  CodeMirror: typeof import('codemirror');
  katex: typeof import('katex');
}

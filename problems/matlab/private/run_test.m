function [sol, stats] = run_test(solve_interval, problem, solver, atol, rtol, component)
% What odetest and idetest share: the checks, the restarts, the score and the plot.
mprob = problem;
if ~isa(problem, 'function_handle')
    mprob = minterface(problem);
end
prob = mprob('Prob');
n = prob.neqn;
solver = checked_solver(solver);
if ~isnumeric(component) || ~all(ismember(component(:), 0:n))
    error('ivplab:argument', 'COMPONENT must list components from 1 to %d.', n);
end
if max(prob.ind) > 1
    warning('ivplab:index', 'The problem has index %d, and the host''s solvers are made for 1.', ...
            max(prob.ind));
end
[y, yp] = mprob('Init', n, prob.t(1));
[atol, rtol, tolvec] = mprob('Tolerances', n, atol, rtol);
options = odeset('AbsTol', atol, 'RelTol', min(rtol), 'Refine', 1);
if prob.nevents > 0
    options = odeset(options, 'Events', @(t, y, varargin) stop_events(mprob, n, t, y));
end

sol = struct('solver', func2str(solver), 'x', prob.t(1), 'y', y);
counts = mprob('Counts');
start = cputime();
for k = find(diff(prob.t(:).') ~= 0)
    span = prob.t(k:k + 1).';
    model = interval_model(mprob, prob, k, y);
    if k > 1
        yp = restart_slope(model, span(1), y, yp);
    end
    [t, ys] = solve_interval(solver, model, span, y, yp, options);
    sol.x = [sol.x, t(2:end).'];
    sol.y = [sol.y, ys(2:end, :).'];
    y = sol.y(:, end);
    arrived = abs(t(end) - span(2)) <= 16 * eps(max(abs(span)));
    if ~all(isfinite(y)) || ~(arrived || at_event(mprob, prob, sol))
        error('ivplab:failed', '%s failed at t = %.10g, short of %.10g.', sol.solver, t(end), span(2));
    elseif ~arrived
        break
    end
    yp = (y - sol.y(:, end - 1)) / (t(end) - t(end - 1));
end
counts = mprob('Counts') - counts;
stats = struct('scd', NaN, 'mescd', NaN, 'steps', numel(sol.x) - 1, 'f_evals', counts(1), ...
               'jac_evals', counts(2), 'cpu_seconds', cputime() - start);
if prob.solref
    reference = mprob('Solut', n, sol.x(end));
    [stats.mescd, stats.scd] = mprob('Report', n, reference, y, prob.problm, tolvec, atol, rtol);
end
draw(sol, component(component > 0));
end

function solver = checked_solver(solver)
if ischar(solver) && isrow(solver) && ~isempty(which(solver))
    solver = str2func(solver);
elseif ~isa(solver, 'function_handle')
    error('ivplab:argument', 'SOLVER must be the name of a solver, such as ''ode15s'', or a handle.');
end
end

function [g, terminal, direction] = stop_events(mprob, n, t, y)
g = mprob('Geval', n, t, y);
terminal = ones(size(g));
direction = zeros(size(g));
end

function found = at_event(mprob, prob, sol)
% A solver that gives up also returns early. At an event, some g has crossed zero,
% or has all but reached it within the last step.
g = @(k) mprob('Geval', prob.neqn, sol.x(k), sol.y(:, k));
last = numel(sol.x);
found = last > 1 && any(g(last) ./ g(last - 1) < 0.5);
end

function yp = restart_slope(model, t, y, yp)
% The nearest y' that fits the equations after a jump, by Newton's method.
if strcmp(model.type, 'ODE')
    yp = model.f(t, y, yp);
    return
end
for iteration = 1:3
    r = model.residual(t, y, yp);
    if isempty(model.slope_jacobian)
        steps = sqrt(eps) * max(abs(yp), 1);
        column = @(j) (model.residual(t, y, yp + steps .* ((1:numel(y)).' == j)) - r) / steps(j);
        derivative = cell2mat(arrayfun(column, 1:numel(y), 'UniformOutput', false));
    else
        derivative = model.slope_jacobian(t, y, yp);
    end
    yp = yp - pinv(derivative) * r;
end
end

function draw(sol, component)
if isempty(component)
    return
end
try
    plot(sol.x, sol.y(component, :));
catch failure;
    warning('ivplab:plot', 'The solution cannot be plotted: %s', failure.message);
end
end

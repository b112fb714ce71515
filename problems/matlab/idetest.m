function [sol, stats] = idetest(problem, solver, atol, rtol, component)
%IDETEST  Solve a problem of any type as f(t,y,y') = 0, and score it.
%   [SOL,STATS] = IDETEST(PROBLEM,SOLVER,ATOL,RTOL,COMPONENT) is like ODETEST,
%   for solvers with the arguments of 'ode15i', which is the default.
%
%   See also ODETEST, MINTERFACE.
narginchk(1, 5);
if nargin < 2, solver = 'ode15i'; end
if nargin < 3, atol = 1e-6; end
if nargin < 4, rtol = 1e-6; end
if nargin < 5, component = []; end
[sol, stats] = run_test(@solve_interval, problem, solver, atol, rtol, component);
end

function [t, y] = solve_interval(solver, model, span, y0, yp0, options)
if ~isempty(model.jacobian) && ~isempty(model.slope_jacobian)
    options = odeset(options, 'Jacobian', @(t, y, yp) both_jacobians(model, t, y, yp));
end
[t, y] = solver(model.residual, span, y0, yp0, options);
end

function [dfdy, dfdyp] = both_jacobians(model, t, y, yp)
dfdy = model.jacobian(t, y, yp);
dfdyp = model.slope_jacobian(t, y, yp);
end

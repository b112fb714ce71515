function [sol, stats] = odetest(problem, solver, atol, rtol, component)
%ODETEST  Solve an ODE or a DAE with one of the host's solvers, and score it.
%   [SOL,STATS] = ODETEST(PROBLEM,SOLVER,ATOL,RTOL,COMPONENT)
%   PROBLEM is what MINTERFACE takes or returns. SOLVER is a name or a handle,
%   'ode15s' by default. The tolerances default to 1e-6. COMPONENT lists the
%   components to plot; by default none is.
%
%   SOL has the times in x, and the solution in the columns of y. STATS has scd,
%   mescd, steps, f_evals, jac_evals and cpu_seconds.
%
%   See also IDETEST, MINTERFACE.
narginchk(1, 5);
if nargin < 2, solver = 'ode15s'; end
if nargin < 3, atol = 1e-6; end
if nargin < 4, rtol = 1e-6; end
if nargin < 5, component = []; end
[sol, stats] = run_test(@solve_interval, problem, solver, atol, rtol, component);
end

function [t, y] = solve_interval(solver, model, span, y0, yp0, options)
if strcmp(model.type, 'IDE')
    error('ivplab:argument', 'The problem is an implicit equation (IDE). Use idetest.');
end
if strcmp(model.type, 'DAE')
    mass = model.mass(span(1), y0, yp0);
    if any(strcmp(func2str(solver), {'ode45', 'ode23', 'ode113', 'ode23s'})) && rcond(mass) < eps
        error('ivplab:argument', 'The matrix M is singular, which %s cannot take. Use ode15s.', ...
              func2str(solver));
    end
    options = odeset(options, 'Mass', mass, 'MStateDependence', 'none');
end
if ~isempty(model.jacobian)
    options = odeset(options, 'Jacobian', @(t, y) model.jacobian(t, y, yp0));
end
[t, y] = solver(@(t, y) model.f(t, y, yp0), span, y0, odeset(options, 'InitialSlope', yp0));
end

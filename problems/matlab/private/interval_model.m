function model = interval_model(mprob, prob, k, y0)
% The problem on its K-th smooth interval, as handles of (t, y, y'):
%   f, jacobian, mass          those of the problem, the matrices in full storage
%   residual, slope_jacobian   the problem in implicit form, and its d/dy'
% A matrix that the problem does not give is [].
n = prob.neqn;
% At a restart f may jump, so it is taken from just inside the interval.
span = prob.t(k:k + 1);
inner = span + [k > 1; -(k <= prob.ndisc)] .* sign(diff(span)) .* eps(span);
inside = @(t) min(max(t, min(inner)), max(inner));

model = struct('type', prob.type, 'jacobian', [], 'mass', []);
f = @(t, y, yp) evaluate(mprob, n, inside(t), y, yp);
model.f = f;
if ~prob.numjac
    model.jacobian = @(t, y, yp) matrix(mprob, 'Jeval', n, prob.mljac, prob.mujac, inside(t), y, yp);
end
if ~prob.nummas
    model.mass = @(t, y, yp) matrix(mprob, 'Meval', n, prob.mlmas, prob.mumas, inside(t), y, yp);
end
if strcmp(prob.type, 'IDE')
    model.residual = f;
    model.slope_jacobian = model.mass;
    return
end
mass = speye(n);
if strcmp(prob.type, 'DAE')
    mass = model.mass(span(1), y0, y0);
end
model.residual = @(t, y, yp) f(t, y, yp) - mass * yp(:);
model.slope_jacobian = @(t, y, yp) -full(mass);
end

function f = evaluate(mprob, n, t, y, yp)
[f, ierr] = mprob('Feval', n, t, y, yp);
if ierr ~= 0
    f(:) = NaN; % the host's solvers have no other way to decline a step
end
end

function a = matrix(mprob, call, n, lower, upper, t, y, yp)
if lower == n
    [a, ierr] = mprob(call, n, n, t, y, yp);
else
    [band, ierr] = mprob(call, lower + upper + 1, n, t, y, yp);
    a = full(spdiags(band.', upper:-1:-lower, n, n));
end
if ierr ~= 0
    a(:) = NaN;
end
end

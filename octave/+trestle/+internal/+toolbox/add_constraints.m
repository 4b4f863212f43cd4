function [x0, settings, rows] = add_constraints(settings, call, x0)
    % The settings for A, b, Aeq, beq and nonlcon, and a start that meets the linear inequalities.
    %
    % settings already has the bounds. rows says which of Trestle's constraints are of each kind,
    % under the names of lambda's fields, and is empty if there are none.
    rows = [];
    if ~trestle.internal.toolbox.has_constraints(call)
        return
    end
    [A, b] = read_linear(call.Aineq, call.bineq, 'A', 'b', numel(x0));
    [Aeq, beq] = read_linear(call.Aeq, call.beq, 'Aeq', 'beq', numel(x0));
    settings.A = [A; Aeq];
    settings.al = [-Inf(size(b)); beq];
    settings.au = [b; beq];
    settings.constraint_tolerance = call.options.ConstraintTolerance;

    counts = [0, 0];
    if ~isempty(call.nonlcon)
        x0 = linear_start(settings, x0);
        [settings, counts] = add_nonlinear(settings, call, x0);
    end
    ends = cumsum([0, counts, numel(b), numel(beq)]);
    kinds = {'ineqnonlin', 'eqnonlin', 'ineqlin', 'eqlin'};
    for k = 1:4
        rows.(kinds{k}) = (ends(k) + 1:ends(k + 1))';
    end
end

function [A, b] = read_linear(A, b, name, side_name, n)
    A = trestle.internal.constraints.as_matrix(A, name, n);
    b = reshape(trestle.internal.as_real(b, side_name), [], 1);
    bad = find(isnan(b) | b == -Inf | b == Inf & strcmp(name, 'Aeq'), 1);
    if numel(b) ~= size(A, 1)
        error('trestle:argument', '%s has %d entries, but %s has %d rows', ...
              side_name, numel(b), name, size(A, 1));
    elseif ~isempty(bad)
        error('trestle:argument', '%s(%d) is %g, but must be finite', side_name, bad, b(bad));
    end
end

function x = linear_start(settings, x)
    task = struct('x0', trestle.internal.within_bounds(x, settings.lb, settings.ub), ...
                  'lb', settings.lb, 'ub', settings.ub, 'typical_sizes', [], ...
                  'a', settings.A, 'al', settings.al, 'au', settings.au);
    problem = trestle.internal.new_handle('new_problem', numel(x));
    x = trestle.internal.constraints.supply_linear(problem, task);
end

% Only a call shows how many constraints there are of each kind.
function [settings, counts] = add_nonlinear(settings, call, x0)
    has_gradients = trestle.internal.as_flag(call.options.SpecifyConstraintGradient, ...
                                             'SpecifyConstraintGradient');
    nonlcon = trestle.internal.toolbox.bind(read_nonlcon(call.nonlcon), call.extra);
    given = cell(1, 2 + 2 * has_gradients);
    [given{:}] = nonlcon(x0);
    counts = cellfun('prodofsize', given(1:2));
    if sum(counts) == 0
        return
    end
    first = cell(1, 1 + has_gradients);
    [first{:}] = stack(given, counts, numel(x0));
    checks = trestle.internal.as_flag(call.options.FunValCheck, 'FunValCheck');
    settings.constraints = {@(x) evaluate(nonlcon, x, counts, checks), first};
    settings.cl = [-Inf(counts(1), 1); zeros(counts(2), 1)];
    settings.cu = 0;
end

% Old scripts give a cell of the constraints and their gradients.
function fun = read_nonlcon(given)
    if ~iscell(given)
        given = {given};
    end
    parts = cellfun(@(part) trestle.internal.as_function(part, 'nonlcon'), ...
                    given(~cellfun('isempty', given)), 'UniformOutput', false);
    fun = parts{1};
    if numel(parts) == 2
        fun = @(varargin) call_both(parts, varargin);
    elseif numel(parts) > 2
        error('trestle:argument', 'a cell for nonlcon must be {constraints, gradients}');
    end
end

function [c, ceq, gc, gceq] = call_both(parts, inputs)
    [c, ceq] = parts{1}(inputs{:});
    if nargout > 2
        [gc, gceq] = parts{2}(inputs{:});
    end
end

function [c, J] = evaluate(nonlcon, x, counts, checks)
    given = cell(1, 2 * max(1, nargout));
    [given{:}] = nonlcon(x);
    if nargout > 1
        [c, J] = stack(given, counts, numel(x));
    else
        c = stack(given, counts, numel(x));
    end
    if checks && ~(isreal(c) && all(isfinite(c)))
        error('trestle:callback', ['nonlcon returned a value that is complex or not finite, ', ...
                                   'which FunValCheck forbids']);
    end
end

function [c, J] = stack(given, counts, n)
    if numel(given{1}) ~= counts(1) || numel(given{2}) ~= counts(2)
        error('trestle:callback', ['the numbers of nonlcon''s inequalities and equations have ', ...
                                   'changed from %d and %d to %d and %d'], ...
              counts, numel(given{1}), numel(given{2}));
    end
    c = [given{1}(:); given{2}(:)];
    if nargout > 1
        J = [gradients(given{3}, 'gc', n, counts(1)), gradients(given{4}, 'gceq', n, counts(2))].';
    end
end

function G = gradients(G, name, n, count)
    if count == 0 && isempty(G)
        G = zeros(n, 0);
    elseif ~isequal(size(G), [n, count])
        error('trestle:argument', ['nonlcon''s %s is %s, but must be %dx%d: a row for each ', ...
                                   'variable and a column for each constraint'], ...
              name, trestle.internal.size_text(G), n, count);
    end
    G = trestle.internal.keep_sparse(G);
end

function records = answer_requests(solver, task, first)
    % Steps a solve to its end. The user's functions are called from here, with no compiled code
    % on the stack, so their errors and Ctrl-C reach the user as from any other loop.
    %
    % first describes the call of task.fun at task.x0. records has the progress, if it is wanted.
    % H is the last output of the last call, if that is a Hessian, a Jacobian or what stands for one.
    fun = task.fun;
    records = {};
    may_be_compact = numel(task.x0) > 50 && any(strcmp(first.kind, {'hessian', 'jacobian'}));
    H = [];
    outputs = first.outputs;
    if any(strcmp(first.kind, {'hessian', 'hessian_info', 'jacobian', 'jacobian_info'}))
        H = outputs{end};
        outputs(end) = [];
        if may_be_compact
            H = trestle.internal.keep_sparse(H);
        end
    end
    [request, x, v, w] = answer_at_start(solver, task.x0, outputs, H);
    % The outputs of the last call of the constraints, which may still serve for the start.
    of_constraints = task.first_constraints;
    is_first = true;

    while true
        % The evaluations step for themselves, which spares a small problem the cost of the cell.
        switch request
            case 'hessian'
                [f, g, H] = fun(x);
                if may_be_compact
                    H = trestle.internal.keep_sparse(H);
                end
                [request, x, v, w] = trestle_gateway('step', solver, H, f, g);
                continue
            case 'gradient'
                [f, g] = fun(x);
                [request, x, v, w] = trestle_gateway('step', solver, H, f, g);
                continue
            case 'value'
                f = fun(x);
                [request, x, v, w] = trestle_gateway('step', solver, H, f);
                continue
            case 'jacobian'
                [r, H] = fun(x);
                if may_be_compact
                    H = trestle.internal.keep_sparse(H);
                end
                answers = {r};
            case 'constraints'
                if ~(is_first && all(x(:) == task.x0(:)))
                    [of_constraints{:}] = task.constraints(x);
                end
                is_first = false;
                answers = of_constraints(1);
            case 'constraint_jacobian'
                answers = {trestle.internal.keep_sparse(of_constraints{2}), numel(of_constraints{1})};
            case 'constraint_multiply'
                answers = {task.constraint_multiply(x, v, w)};
            case 'lagrangian_hessian'
                answers = {trestle.internal.keep_sparse(task.lagrangian_hessian(x, w{:}))};
            case 'lagrangian_product'
                answers = {task.lagrangian_product(x, w{:}, v)};
            case 'jacobian_multiply'
                answers = {task.jacobian_multiply(Hinfo, v, w)};
            case 'multiply'
                answers = {task.hessian_multiply(Hinfo, v)};
            case 'adopt'
                % The last call was at the new iterate. Its Hinfo must outlast the trial points.
                Hinfo = H;
                answers = {};
            case 'product'
                answers = {task.hessian_product(x, v)};
            case 'preconditioner'
                answers = {task.preconditioner(x, w, v)};
            case 'projection'
                answers = {task.projection(x)};
            case 'batch'
                [answers, task.source.types(w(2))] = ...
                    trestle.internal.elements.answer_batch(task.source.types(w(2)), w(1), x, v, w(3));
            case 'tool'
                answers = answer_tool(task.source, w(1), reshape(x, size(task.x0)), v);
            case 'progress'
                if task.history
                    records{end + 1} = rmfield(v, {'gradient', 'residuals'}); %#ok<AGROW>
                end
                answers = {should_stop(task.output_function, x, v)};
            case 'print'
                fprintf('%s', x);
                trestle.internal.flush();
                answers = {};
            case 'pause'
                answers = {};
            case 'done'
                return
            otherwise
                error('trestle:internal', ...
                      'the gateway made the unknown request ''%s''; rebuild it for this version', ...
                      request);
        end
        [request, x, v, w] = trestle_gateway('step', solver, H, answers{:});
    end
end

% A solve begins by projecting and evaluating its start, both of which have been done.
function [request, x, v, w] = answer_at_start(solver, x0, outputs, H)
    [request, x, v, w] = trestle_gateway('step', solver, H);
    if strcmp(request, 'projection')
        [request, x, v, w] = trestle_gateway('step', solver, H, x0);
    end
    if any(strcmp(request, {'value', 'gradient', 'hessian', 'jacobian'})) && all(x(:) == x0(:))
        [request, x, v, w] = trestle_gateway('step', solver, H, outputs{:});
    end
end

function answers = answer_tool(source, wanted, x, v)
    answers = {trestle.internal.elements.call_tool(source, wanted, x, v)};
    if wanted > 1
        answers{2} = source.V;
    end
end

function stop = should_stop(output_functions, x, progress)
    stop = false;
    for k = 1:numel(output_functions)
        stop = any(output_functions{k}(x, progress)) || stop;
    end
end

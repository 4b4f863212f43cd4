function tests = test_toolbox_residuals()
    % trestle.lsqnonlin, trestle.lsqcurvefit and trestle.fsolve.
    tests = localfunctions();
end

function options = quiet(varargin)
    options = optimset('Display', 'off', varargin{:});
end

function [r, J] = banana(x, steepness)
    if nargin < 2
        steepness = 10;
    end
    r = [steepness * (x(2) - x(1)^2), 1 - x(1)];
    J = [-2 * steepness * x(1), steepness; -1, 0];
end

function [y, J] = decay(p, t)
    y = p(1) * exp(-p(2) * t);
    J = [y(:) / p(1), -t(:) .* y(:)];
end

function W = multiply(J, Y, flag, varargin)
    products = {@() J' * Y, @() J' * (J * Y), @() J * Y};
    W = products{sign(flag) + 2}();
end

function v = compartment(k, t)
    [~, states] = ode45(@(~, s) [-k(1) * s(1); k(1) * s(1) - k(2) * s(2)], t, [10; 0]);
    v = states(:, 2);
end

function the_outputs_follow_the_contract()
    [x, resnorm, residual, flag, output, lambda, J] = ...
        trestle.lsqnonlin(@banana, [-1.2, 1], [], [0.5, Inf], quiet());
    assert_near([x, resnorm, residual, flag], [0.5, 0.25, 0.25, 0, 0.5, 1], 1e-6);
    assert(x(1) == 0.5 && issparse(J) && isempty(lambda.eqlin) && isempty(output.bestfeasible));
    assert_near(J' * residual(:) - lambda.lower + lambda.upper, [0; 0], 1e-5);
    assert_near(lambda.upper, [0.5; 0], 1e-5);
    assert(output.funcCount > output.iterations && output.firstorderopt < 1e-5);
    options = quiet('Algorithm', {'levenberg-marquardt', 0.1});
    [~, ~, ~, ~, ~, ~, J] = trestle.lsqnonlin(@banana, [0, 0], [], [], options);
    assert(~issparse(J));
end

function every_form_of_call_is_read()
    problem = struct('objective', @banana, 'x0', [0, 0], 'solver', 'lsqnonlin', 'options', quiet(), ...
                     'Aineq', [], 'lb', [-1, -1]);
    parts = {@(x) banana(x), @(x) [-20 * x(1), 10; -1, 0]};
    calls = {{problem}, {@banana, [0, 0]}, {@(x, a) banana(x, a), [0, 0], [], [], [], 3}, ...
             {@(x, a, ~) banana(x, a), [0, 0], [], [], quiet(), 3, []}, ...
             {@banana, [0, 0], [], [], [], [], [], [], [], quiet()}, ...
             {parts, [0, 0], [], [], quiet('Jacobian', 'on')}, {'x - 1', [0, 0]}};
    for call = calls
        evalc('x = trestle.lsqnonlin(call{1}{:});');
        assert_near(x, [1, 1], 1e-8);
    end
end

function every_spelling_of_a_jacobian_is_read()
    t = 0:9;
    assigned = trestle.optimoptions('lsqcurvefit', 'Display', 'off', 'Jacobian', 'off');
    assigned.SpecifyObjectiveGradient = true;
    spellings = {quiet('Jacobian', 'on', 'DerivativeCheck', 'on'), assigned, ...
                 trestle.optimoptions(@lsqcurvefit, quiet(), 'SpecifyObjectiveGradient', true), ...
                 quiet('Jacobian', 'on', 'JacobMult', @(J, Y, flag) multiply(J, Y, flag)), ...
                 quiet('Jacobian', 'on', 'JacobMult', @(J, Y, flag, t) multiply(J, Y, flag, t(10)))};
    for options = spellings
        model = @(p, t) deal(decay(p, t), [exp(-p(2) * t'), -t' .* decay(p, t')]);
        p = trestle.lsqcurvefit(model, [1; 1], t, decay([3, 0.4], t), [], [], options{1});
        assert_near(p, [3; 0.4], 1e-8);
    end
    evalc('x = trestle.fsolve(@(x) x - 2, 0, quiet(''GradObj'', ''on''));');
    assert(abs(x - 2) < 1e-9 && ~isempty(strfind(lastwarn(), 'set Jacobian')));
end

function matlabs_defaults_give_no_warning()
    options = struct('Display', 'off', 'JacobPattern', 'sparse(ones(Jrows,Jcols))', 'TolPCG', 0.1, ...
                     'MaxFunEvals', '100*numberOfVariables', 'PrecondBandWidth', Inf, 'TolX', 1e-6, ...
                     'TolFun', 1e-6, 'InitDamping', 0.01, 'Jacobian', 'off', 'ScaleProblem', 'none');
    lastwarn('');
    [x, ~, ~, flag] = trestle.lsqnonlin(@banana, [-1.2, 1], [], [], options);
    assert(isempty(lastwarn()) && flag > 0 && norm(x - 1) < 1e-8);
end

function a_pattern_saves_calls()
    options = quiet('JacobPattern', speye(500));
    [x, ~, flag, output, J] = trestle.fsolve(@(x) x.^3 - 8, ones(500, 1), options);
    assert(flag == 1 && output.funcCount < 40 && issparse(J) && norm(x - 2, Inf) < 1e-9);
end

function limits_stops_and_crossed_bounds_have_their_flags()
    stop = @(~, values, ~) values.iteration == 1;
    endings = {quiet('MaxIter', 1), 0; quiet('MaxFunEvals', 5), 0; quiet('OutputFcn', stop), -1};
    for ending = endings'
        [x, resnorm, residual, flag] = trestle.lsqnonlin(@banana, [-1.2, 1], [], [], ending{1});
        assert(flag == ending{2} && isequal(residual, banana(x)) && resnorm <= 24.2);
        [x, fval, flag] = trestle.fsolve(@banana, [-1.2, 1], ending{1});
        assert(flag == ending{2} && isequal(fval, banana(x)));
    end
    [x, resnorm, ~, flag] = trestle.lsqnonlin(@banana, [3, 4], [1, 1], [0, 2], quiet());
    assert(isequal(x, [3, 4]) && isempty(resnorm) && flag == -2);
end

function output_functions_and_the_display_show_the_residuals()
    seen = Recorder(@(x, values, state) false);
    options = quiet('Display', 'iter', 'OutputFcn', spy(seen)); %#ok<NASGU>
    text = evalc('trestle.lsqnonlin(@banana, [0, 0], [], [], options);');
    assert(~isempty(regexp(text, 'Func-count.*\n +0 +3 +1 ', 'once')), text);
    assert(isequal({seen.calls{1}{2}.residual, seen.calls{1}{2}.resnorm}, {[0, 1], 1}));
    [~, fval] = trestle.fsolve(@banana, [0, 0], quiet('OutputFcn', spy(seen)));
    assert(isequal({seen.calls{end}{2}.fval, seen.calls{end}{3}}, {fval, 'done'}));
end

function a_model_that_is_undefined_on_its_bounds_is_kept_off_them()
    t = 0:9;
    p = trestle.lsqcurvefit(@(p, t) p(1) * exp(-t / p(2)), [0, 0], t, 3 * exp(-t / 2), [0, 0], [], ...
                            quiet('TypicalX', [1e3, 1e3]));
    assert_near(p, [3, 2], 1e-7);
end

function fewer_residuals_than_parameters_are_fitted()
    for lb = {[], [0, 0, 0]}
        [~, resnorm, ~, flag] = trestle.lsqcurvefit(@(p, t) decay(p, t) + p(3), [1, 1, 1], [1, 2], ...
                                                    [3, 2], lb{1}, [], quiet());
        assert(flag > 0 && resnorm < 1e-18);
    end
end

function bad_data_are_named()
    t = 0:9;
    y = decay([3, 0.4], t);
    fails = @(id, text, varargin) assert_fails(@() trestle.lsqcurvefit(@decay, varargin{:}), ...
                                               ['trestle:', id], text);
    fails('undefined_start', 'ydata\(4\).*NaN', [1, 1], t, y + 0 ./ (t ~= 3));
    fails('undefined_start', 'xdata\(4\) is NaN', [1, 1], t + 0 ./ (t ~= 3), y);
    fails('undefined_start', 'Residual 2 .*not finite', [1, -1000], t, y);
    fails('callback', '1x10 array, but ydata is 10x1', [1, 1], t, y');
    fails('callback', 'FunValCheck', [1, 1], t, 1i * y, [], [], quiet('FunValCheck', 'on'));
    fails('argument', 'ydata', [1, 1], t);
end

function residuals_from_an_integrator_or_in_single_precision_are_fitted()
    t = (0:0.5:8)';
    exact = @(k, t) 10 * k(1) / (k(1) - k(2)) * (exp(-k(2) * t) - exp(-k(1) * t));
    for model = {@compartment, @(k, t) single(exact(k, t))}
        [k, ~, ~, flag] = trestle.lsqcurvefit(model{1}, [1; 0.2], t, exact([1.3; 0.35], t), [], [], ...
                                              quiet());
        assert(flag > 0);
        assert_near(k, [1.3; 0.35], 1e-3);
    end
end

function fsolve_leaves_a_singular_start()
    [x, ~, flag] = trestle.fsolve(@(x) x^2 - 6 * x + 5, 3, quiet());
    assert_near([abs(x - 3), flag], [2, 1], 1e-9);
    [x, ~, flag] = trestle.fsolve(@(x) [x' * x - 2; x(1) - x(2)], [0; 0], quiet());
    assert_near([abs(x); flag], [1; 1; 1], 1e-9);
end

function fsolve_tells_a_root_from_a_minimum_in_any_units()
    for units = [1, 1e-12, 1e12, 1, 1; 1, 1, 1, 1e-9, 1e9]
        [a, b] = deal(units(1), units(2));
        for options = {quiet(), quiet('TolFun', 1e-3, 'TolX', 1e-3)}
            [x, ~, flag] = trestle.fsolve(@(x) a * ((x / b)^2 - 2), 3 * b, options{1});
            assert(flag == 1 && abs(x / b - sqrt(2)) < 1e-9);
            for rootless = {@(x) x^2 + 1e-3, @(x) [x - 1; x - 1.000001], @(x) exp(-x), @(x) 2}
                [~, ~, flag] = trestle.fsolve(@(x) a * rootless{1}(x / b), 3 * b, options{1});
                assert(flag == -2, '%s has flag %d', func2str(rootless{1}), flag);
            end
        end
    end
end

function fsolve_takes_equations_of_very_different_sizes()
    for a = [1e4, 1e9, 1e15]
        fun = @(x) [a * (x' * x - 5); (x(1)^3 - x(2) + 1) / a];
        [x, ~, flag] = trestle.fsolve(fun, [2; 3], quiet());
        assert_near([x; flag], [1; 2; 1], 1e-8);
    end
end

function the_drop_in_folder_has_all_three()
    folder = trestle.dropin();
    restoring = onCleanup(@() rmpath(folder));
    options = optimoptions('fsolve', 'Display', 'off');
    found = [lsqnonlin(@(x) x - 1, 0, [], [], optimset(optimset('lsqnonlin'), 'Display', 'off')), ...
             lsqcurvefit(@(p, t) p * t, 0, 2, 4, [], [], options), fsolve(@(x) x^2 - 9, 1, options)];
    assert_near(found, 1:3, 1e-9);
end

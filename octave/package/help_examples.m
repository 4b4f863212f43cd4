% Runs the example in each function's help, and checks its outcome. "pkg test trestle" runs this.

%!function code = example (name)
%!  text = get_help_text (["trestle.", name]);
%!  code = regexp (text, 'Example[^\n]*\n(.*?)\n *\n', "tokens", "once"){1};
%!endfunction

%!function n = lines_drawn (code)
%!  warning ("off", "all", "local");  # Octave warns of its own gnuplot toolkit.
%!  window = figure ("visible", "off");
%!  closing = onCleanup (@() close (window));
%!  eval (code);
%!  n = numel (findobj (window, "type", "line"));
%!endfunction

%!test
%! folder = fileparts (which ("trestle.minimize"));
%! for file = {dir(fullfile (folder, "*.m")).name}
%!   assert (! isempty (example (file{1}(1:end-2))));
%! endfor

%!test
%! assert (strncmp (strtrim (help ("trestle")), "Trestle minimises", 17));
%! eval (example ("Contents"));
%! assert (x, [0.5; 0.25], 1e-6);

%!test
%! eval (example ("minimize"));
%! assert (result.status, "converged");
%! assert (max (x), 1000, 1e-6);
%! assert (min (x - (A * x - 1), 1000), x, 1e-6);

%!test
%! eval (example ("recover"));
%! assert ({result.status, result.iterations, result.f}, {"stopped", 3, sum(x.^4)});

%!test
%! previous = getenv ("MASTSIF");
%! restoring = onCleanup (@() setenv ("MASTSIF", previous));
%! setenv ("MASTSIF", fullfile (fileparts (fileparts (which ("trestle.sif"))), "examples"));
%! eval (example ("sif"));
%! [~, g] = problem.objective (x);
%! assert (g, zeros (100, 1), 1e-6);

%!test
%! eval (example ("fminunc"));
%! assert ([x; exitflag], [1; 1; 1], 1e-5);

%!test
%! evalc (example ("fmincon"));
%! assert ([x, lambda.lower], [0.5, 0; 0, 5], 1e-8);
%! assert (lambda.ineqlin, 1, 1e-8);

%!test
%! eval (example ("least_squares"));
%! assert (abs (p - [3; 0.4]) < 3 * estimates(:, 2) & estimates(:, 2) < 0.01);

%!test
%! eval (example ("lsqnonlin"));
%! assert ([x; resnorm], [0.5; 0.25; 0.25], 1e-6);

%!test
%! eval (example ("lsqcurvefit"));
%! assert (p, [3, 0.4], 1e-8);

%!test
%! eval (example ("fsolve"));
%! assert ([x; exitflag], [1; 1; 1], 1e-8);

%!test
%! eval (example ("optimoptions"));
%! assert (x, 3, 1e-8);

%!test
%! eval (example ("dropin"));
%! assert (x, 0.7, 1e-6);

%!test
%! eval (example ("elements"));
%! assert (x, (0:9)', 1e-8);

%!test
%! eval (example ("nusetup"));
%! assert ({n, p, l, V}, {3, 2, 4, sparse([1, 0; 1, 1; 0, 1])});

%!test
%! eval (example ("nufn"));
%! assert (values, [2; 6]);

%!test
%! eval (example ("nugr"));
%! assert (G, sparse ([2, 0; 1, 3; 0, 2]));

%!test
%! eval (example ("nuprd"));
%! assert (P, sparse ([10, 0; 1, 100; 0, 10]));

%!test
%! eval (example ("subproblem"));
%! assert ([abs(step); result.multiplier; result.model_value], [1; sqrt(3); 4; -11], 1e-8);
%! assert ([norm(shorter), [6, 0] * shorter + [1, -2] * shorter.^2], [0.5, -2.75], 1e-10);

%!testif ; ! isempty (available_graphics_toolkits ())
%! assert (lines_drawn (example ("plot_history")) >= 3);

%!testif ; ! isempty (available_graphics_toolkits ())
%! assert (lines_drawn (example ("plot_radii")), 1);

function problem = elements(x0, varargin)
    % Make a problem whose objective is a sum of elements, each in a few of the variables.
    %
    %   problem = trestle.elements(x0, type1, type2, ...)
    %   problem = trestle.elements(x0, V, nufn, nugr, nuprd)
    %
    % A type is a struct that describes p elements which share a function of m arguments:
    %
    %   variables  p by k: row i has the indices of the variables of element i
    %   fun        [f, g, H] = fun(u) evaluates them all. Row i of u has the arguments of element
    %              i; f is p by 1, g is p by m, and H is p by m by m. Without H, each element's
    %              Hessian is approximated by quasi-Newton updates.
    %   map        optional, m by k: the arguments are map times the variables, not those themselves
    %   product    optional, in place of H: row i of product(u, v) is H_i times row i of v
    %
    % In the second form, V is the n by p variable-element matrix, and nufn(x), nugr(x) and
    % nuprd(x, v) return what trestle.nufn, trestle.nugr and trestle.nuprd do. nuprd is optional.
    %
    % problem has the fields x0, lb and ub, which may be changed, and objective:
    % [f, g] = problem.objective(x). Solve it with trestle.minimize.
    %
    % Example: a chain of springs, each of which is at rest with length 1
    %   springs.variables = [1:9; 2:10]';
    %   springs.map = [-1, 1];
    %   springs.fun = @(u) deal(cosh(u - 1), sinh(u - 1), cosh(u - 1));
    %   anchor = struct('variables', 1, 'fun', @(u) deal(u^2, 2 * u, 2));
    %   problem = trestle.elements(zeros(10, 1), springs, anchor);
    %   [x, result] = trestle.minimize(problem, 'method', 'structured');
    %
    % See also: trestle.minimize, trestle.nusetup, trestle.plot_radii.

    if nargin < 2
        error('trestle:argument', 'trestle.elements needs a start, and element types or tools');
    end
    x0 = trestle.internal.as_real(x0, 'x0');
    if isstruct(varargin{1})
        source = from_types(numel(x0), varargin);
    else
        source = from_tools(numel(x0), varargin{:});
    end
    source.n = numel(x0);
    source.objective = @(x) evaluate(source, x);
    problem = struct('x0', x0, 'lb', -Inf(size(x0)), 'ub', Inf(size(x0)), ...
                     'objective', source.objective, 'source', source);
end

function [f, g] = evaluate(source, x)
    f = sum(trestle.internal.elements.terms(source, 1, x));
    if nargout > 1
        g = reshape(full(sum(trestle.internal.elements.terms(source, 2, x), 2)), size(x));
    end
end

function source = from_tools(n, V, nufn, nugr, nuprd)
    if nargin < 4 || ~(isnumeric(V) || islogical(V)) || ~ismatrix(V) || size(V, 1) ~= n
        error('trestle:argument', 'V must have %d rows, and be followed by nufn and nugr', n);
    end
    source = struct('kind', 'tools', 'V', double(sparse(V ~= 0)), 'nuprd', [], ...
                    'nufn', trestle.internal.as_function(nufn, 'nufn'), ...
                    'nugr', trestle.internal.as_function(nugr, 'nugr'));
    if nargin > 4 && ~isempty(nuprd)
        source.nuprd = trestle.internal.as_function(nuprd, 'nuprd');
    end
end

function source = from_types(n, groups)
    types = {};
    for group = groups
        if ~isstruct(group{1}) || ~all(isfield(group{1}, {'variables', 'fun'}))
            error('trestle:argument', 'an element type is a struct with the fields variables and fun');
        end
        for given = reshape(group{1}, 1, [])
            types{end + 1} = read_type(given, n, numel(types) + 1); %#ok<AGROW>
        end
    end
    source = struct('kind', 'types', 'types', [types{:}]);
end

function type = read_type(given, n, number)
    type = struct('variables', [], 'fun', [], 'map', [], 'product', []);
    for name = fieldnames(given)'
        if ~isfield(type, name{1})
            error('trestle:argument', 'element type %d has the field %s, but may have only %s', ...
                  number, name{1}, strjoin(fieldnames(type)', ', '));
        end
        type.(name{1}) = given.(name{1});
    end
    type.variables = trestle.internal.as_real(type.variables, 'variables');
    indices = type.variables(:);
    if isempty(indices) || ~ismatrix(type.variables) || ...
        ~all(indices >= 1 & indices <= n & indices == round(indices))
        error('trestle:argument', 'the variables of element type %d must be indices from 1 to %d', ...
              number, n);
    end
    type.map = trestle.internal.as_real(type.map, 'map');
    if ~isempty(type.map) && (~ismatrix(type.map) || size(type.map, 2) ~= size(type.variables, 2))
        error('trestle:argument', 'the map of element type %d must have %d columns', number, ...
              size(type.variables, 2));
    end
    type.fun = trestle.internal.as_function(type.fun, 'fun');
    if ~isempty(type.product)
        type.product = trestle.internal.as_function(type.product, 'product');
    end
    % The arguments and the outputs of the last call.
    type.inputs = [];
    type.outputs = {};
    % The calls so far, and those that went on finding the number of outputs.
    type.calls = 0;
    type.wasted = 0;
end

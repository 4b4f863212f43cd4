function A = as_matrix(A, name, n)
    % The matrix of linear constraints on n variables, as a sparse one.
    if isempty(A)
        A = sparse(0, n);
    elseif ~(isnumeric(A) || islogical(A)) || ~isreal(A)
        error('trestle:argument', '%s must be a real matrix', name);
    elseif ~ismatrix(A) || size(A, 2) ~= n
        error('trestle:argument', '%s is %s, but must have %d columns: one for each variable', ...
              name, trestle.internal.size_text(A), n);
    end
    A = sparse(double(A));
    [i, j] = find(isnan(A) | isinf(A), 1);
    if ~isempty(i)
        error('trestle:argument', '%s(%d, %d) is %g, but must be finite', name, i, j, full(A(i, j)));
    end
end

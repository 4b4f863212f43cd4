function bound = full_length(bound, n, none, name)
    % A column of n bounds. As in MATLAB, a short one is for the leading variables.
    bound = reshape(trestle.internal.as_real(bound, name), [], 1);
    if numel(bound) > n
        warning('trestle:bounds', '%s has %d entries, but x0 has %d: the rest are ignored', ...
                name, numel(bound), n);
    elseif ~isempty(bound) && numel(bound) < n
        warning('trestle:bounds', '%s has %d entries, but x0 has %d: the rest have no bound', ...
                name, numel(bound), n);
    end
    bound(end + 1:n, 1) = none;
    bound = bound(1:n);
end

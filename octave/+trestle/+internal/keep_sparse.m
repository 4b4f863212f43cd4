function H = keep_sparse(H)
    % Octave stores eye(n) and diag(v) compactly, but would hand them to the gateway as dense.
    if exist('OCTAVE_VERSION', 'builtin') && ~isempty(strfind(typeinfo(H), 'diagonal'))
        H = sparse(double(H));
    end
end

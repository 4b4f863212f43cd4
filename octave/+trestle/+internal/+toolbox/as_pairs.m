function pairs = as_pairs(settings)
    % The fields of a struct that are not empty, as names and values for trestle.minimize.
    pairs = [fieldnames(settings), struct2cell(settings)]';
    pairs(:, cellfun('isempty', pairs(2, :))) = [];
end

function assert_each(check, cases)
    % Calls check with each row of a cell array, and reports how many fail, and how the first does.
    failures = {};
    for k = 1:size(cases, 1)
        try
            check(cases{k, :});
        catch failure
            failures{end + 1} = sprintf('case %d: %s', k, failure.message);
        end
    end
    if ~isempty(failures)
        error('%d of %d cases fail, first %s', numel(failures), size(cases, 1), failures{1});
    end
end

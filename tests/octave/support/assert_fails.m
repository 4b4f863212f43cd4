function assert_fails(action, identifier, pattern)
    % Asserts that an action raises this error, with a message that matches the pattern.
    try
        action();
    catch failure
        assert(strcmp(failure.identifier, identifier) && ...
               ~isempty(regexp(failure.message, pattern, 'once')), ...
               'the error is %s: %s', failure.identifier, failure.message);
        return
    end
    error('there was no error, where "%s" was expected', pattern);
end

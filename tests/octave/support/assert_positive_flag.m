function assert_positive_flag(fit)
    % Asserts that a result of fit_within reports success.
    assert(fit.flag > 0, 'the flag is %d: %s', fit.flag, fit.message);
end

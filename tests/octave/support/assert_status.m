function assert_status(result, status)
    assert(strcmp(result.status, status), 'the status is %s: %s', result.status, result.message);
end

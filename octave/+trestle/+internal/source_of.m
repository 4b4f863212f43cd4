function source = source_of(problem)
    % The SIF or element description of a problem, or [] if it has none. A description is dropped
    % once the user has replaced the objective that came with it.
    source = [];
    if isstruct(problem) && isscalar(problem) && all(isfield(problem, {'source', 'objective'})) && ...
        isfield(problem.source, 'objective') && isequal(problem.objective, problem.source.objective)
        source = problem.source;
    end
end

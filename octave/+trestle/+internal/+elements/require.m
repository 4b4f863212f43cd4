function source = require(problem)
    % The SIF or element description of a problem that must have one.
    source = trestle.internal.source_of(problem);
    if isempty(source)
        error('trestle:argument', ['the problem must come from trestle.sif or trestle.elements, ', ...
                                   'with its objective unchanged']);
    end
end

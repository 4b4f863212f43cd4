function u = gather(type, x)
    % The arguments of a type's elements, a row for each.
    u = reshape(x(type.variables), size(type.variables));
    if ~isempty(type.map)
        u = u * type.map';
    end
end

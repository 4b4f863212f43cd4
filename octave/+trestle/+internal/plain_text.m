function values = plain_text(values)
    % Turns MATLAB's strings in a cell into characters, which is all that the gateway reads.
    for k = find(cellfun('isclass', values, 'string'))
        values{k} = char(values{k});
    end
end

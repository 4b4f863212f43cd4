function text = size_text(value)
    % The size of an array, as in '2x3'.
    text = sprintf('%dx', size(value));
    text = text(1:end - 1);
end

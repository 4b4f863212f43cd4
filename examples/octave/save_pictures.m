function save_pictures(folder)
    % Runs the examples that draw, and saves their figures as the docs' pictures.
    sizes = struct('obstacle', '-S560,380', 'deblurring', '-S620,250', 'molecule', '-S760,440', ...
                   'trajectory', '-S520,320', 'portfolio', '-S720,300', 'growth_fit', '-S520,320', ...
                   'absorption', '-S560,340');
    for name = fieldnames(sizes)'
        window = figure('Visible', 'off');
        feval(name{1});
        print(window, fullfile(folder, [name{1}, '.png']), '-dpng', '-F:7', sizes.(name{1}));
        close(window);
    end
end

classdef Recorder < handle
    % Calls a function, and keeps the arguments of each call.

    properties
        fun
        calls = {}
    end

    methods

        function self = Recorder(fun)
            self.fun = fun;
        end

        function varargout = call(self, varargin)
            self.calls{end + 1} = varargin;
            inner = self.fun;
            [varargout{1:max(1, nargout)}] = inner(varargin{:});
        end

        function fun = spy(self)
            fun = @(varargin) call(self, varargin{:});
        end

        function n = count(self)
            n = numel(self.calls);
        end

        function X = points(self)
            % A column for the first argument of each call.
            X = cell2mat(cellfun(@(inputs) inputs{1}(:), self.calls, 'UniformOutput', false));
        end

    end
end

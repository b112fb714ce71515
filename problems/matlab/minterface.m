function mprob = minterface(problem, params)
%MINTERFACE  A function handle to an initial value problem.
%   MPROB = MINTERFACE(PROBLEM) takes the name of a built-in problem, or of a
%   problem file in C (.c) or Fortran (.f, .for, .f90), and builds a MEX file
%   if none is up to date. The problem's code runs in this process, unconfined.
%   MPROB = MINTERFACE(PROBLEM,PARAMS) sets parameters, as in struct('N', 50).
%
%     PROB               = MPROB('Prob')
%     [Y0,YP0,CONSIST]   = MPROB('Init',NEQ,T0)
%     [ATOL,RTOL,TOLVEC] = MPROB('Tolerances',NEQ,ATOL,RTOL)
%     [F,IERR,RPAR,IPAR] = MPROB('Feval',NEQ,T,Y,YP,RPAR,IPAR)
%     [J,IERR,RPAR,IPAR] = MPROB('Jeval',LDIM,NEQ,T,Y,YP,RPAR,IPAR)
%     [M,IERR,RPAR,IPAR] = MPROB('Meval',LDIM,NEQ,T,Y,YP,RPAR,IPAR)
%     Y                  = MPROB('Solut',NEQ,TFINAL)
%     [MESCD,SCD]        = MPROB('Report',NEQ,YREF,Y,PROBNM,TOLVEC,ATOL,RTOL)
%     [G,IERR]           = MPROB('Geval',NEQ,T,Y)
%     COUNTS             = MPROB('Counts')
%
%   See also ODETEST, IDETEST.
narginchk(1, 2);
if ~ischar(problem) || ~isrow(problem)
    error('ivplab:argument', 'PROBLEM must be the name of a built-in problem or of a file.');
end
if nargin > 1 && ~isstruct(params)
    error('ivplab:argument', 'PARAMS must be a struct, such as struct(''N'', 50).');
end
root = fileparts(fileparts(fileparts(mfilename('fullpath'))));
scratch = tempname();
tidy = onCleanup(@() remove_folder(scratch));
source = find_source(root, problem, scratch);
[folder, name] = cached_mex(root, source);
addpath(folder);
gateway = str2func(name);
mprob = gateway;
if nargin > 1
    mprob = @(varargin) gateway(params, varargin{:});
end
mprob('Prob'); % an invalid problem is reported now
end

function remove_folder(folder)
if isfolder(folder)
    delete(fullfile(folder, '*'));
    [~] = rmdir(folder);
end
end

function source = find_source(root, problem, scratch)
% SOURCE.builtins are those that the MEX file needs: the problem itself, or any
% whose name a file quotes, since a copy of a built-in is scored by its rule.
listing = dir(fullfile(root, 'problems', 'builtin', '*.c'));
names = regexprep({listing.name}, '\.c$', '');
if any(strcmpi(problem, names))
    source = struct('kind', 'builtin', 'name', lower(problem), 'file', '');
    source.builtins = {source.name};
    return
end
candidates = cellfun(@(ending) [problem ending], {'', '.f', '.f90', '.c'}, 'UniformOutput', false);
files = candidates(cellfun(@isfile, candidates));
if isempty(files)
    error('ivplab:argument', 'There is no file or built-in problem ''%s''. The built-ins are: %s.', ...
          problem, strjoin(names, ', '));
end
folder = fullfile(fileparts(files{1}), '.');
file = cleaned_file(root, files{1}, scratch);
[~, name, extension] = fileparts(file);
if strcmp(extension, '.c')
    kind = 'c';
elseif any(strcmpi(extension, {'.f', '.for', '.f90', '.f95'}))
    kind = 'fortran';
else
    error('ivplab:argument', 'The name of a problem file must end in .c, .f, .for, .f90 or .f95.');
end
text = fileread(file);
text(text > 127) = ' ';
quoted = @(word) ~isempty(regexpi(text, ['[''"]' word ' *[''"]'], 'once'));
source = struct('kind', kind, 'name', name, 'file', file, 'folder', folder);
source.builtins = names(cellfun(quoted, names));
end

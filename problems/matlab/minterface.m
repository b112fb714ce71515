function mprob = minterface(problem)
%MINTERFACE  A function handle to an initial value problem.
%   MPROB = MINTERFACE(PROBLEM) takes the name of a built-in problem, or of a
%   problem file in C (.c) or Fortran (.f, .for, .f90), and builds a MEX file
%   if none is up to date. The problem's code runs in this process, unconfined.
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
narginchk(1, 1);
if ~ischar(problem) || ~isrow(problem)
    error('ivplab:argument', 'PROBLEM must be the name of a built-in problem or of a file.');
end
root = fileparts(fileparts(fileparts(mfilename('fullpath'))));
source = find_source(root, problem);
[folder, name] = cached_mex(root, source);
addpath(folder);
mprob = str2func(name);
mprob('Prob'); % an invalid problem is reported now
end

function source = find_source(root, problem)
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
[~, name, extension] = fileparts(files{1});
if strcmp(extension, '.c')
    kind = 'c';
elseif any(strcmpi(extension, {'.f', '.for', '.f90', '.f95'}))
    kind = 'fortran';
else
    error('ivplab:argument', 'The name of a problem file must end in .c, .f, .for, .f90 or .f95.');
end
text = fileread(files{1});
text(text > 127) = ' ';
quoted = @(word) ~isempty(regexpi(text, ['[''"]' word ' *[''"]'], 'once'));
source = struct('kind', kind, 'name', name, 'file', files{1});
source.builtins = names(cellfun(quoted, names));
end
